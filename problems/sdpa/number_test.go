package sdpa

import (
	"math"
	"math/rand/v2"
	"regexp"
	"strconv"
	"testing"
)

var leadingNumber = regexp.MustCompile(`^[+-]?(\d+\.?\d*|\.\d+)([eEdD][+-]?\d+)?`)

func compareWithStrconv(t *testing.T, text string) {
	t.Helper()
	number := leadingNumber.FindString(text)
	want, _ := strconv.ParseFloat(edited(number, "d", "e", "D", "e"), 64)
	if got, end := scanFloat([]byte(text), 0); end != len(number) || math.Float64bits(got) != math.Float64bits(want) {
		t.Fatalf("%q gives %v from %d bytes, want %v from %d", text, got, end, want, len(number))
	}
}

func TestScanFloatRoundsCorrectly(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for range 20_000 {
		value := r.NormFloat64() * math.Pow(10, float64(r.IntN(60)-30))
		compareWithStrconv(t, strconv.FormatFloat(value, "eEfg"[r.IntN(4)], r.IntN(22)-1, 64))
	}
}

func FuzzScanFloat(f *testing.F) {
	for _, text := range []string{
		"", ".", "-", "+.5", "2.", "-0", "1e", "1e+", "1.2.3", "1D+3", "1e22", "1e23", "4.9e-324", "1e-999", "1e999",
		"9007199254740993", "900719925474099100000", "1.000000000000000000e+00", "0e99999999999", "1_000",
	} {
		f.Add(text)
	}
	f.Fuzz(compareWithStrconv)
}
