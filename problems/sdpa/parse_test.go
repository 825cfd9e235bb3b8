package sdpa

import (
	"bytes"
	"fmt"
	"reflect"
	"runtime"
	"strings"
	"testing"

	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/problem"
)

// One problem in both forms, the sparse one exactly as Write gives it.
const (
	plainHeader  = "2\n2\n2 -2\n2 0.5\n"
	plainEntries = "0 1 1 2 -1.5\n1 1 1 1 1\n2 1 2 2 30\n0 2 1 1 0.25\n1 2 1 1 1\n2 2 2 2 4\n"
	plain        = plainHeader + plainEntries
	plainDense   = plainHeader + "0 -1.5\n-1.5 0\n0.25 0\n1 0\n0 0\n1 0\n0 0\n0 30\n0 4\n"
)

func mustParse(tb testing.TB, name, text string) *problem.SDP {
	tb.Helper()
	p, err := Parse(name, []byte(text))
	if err != nil {
		tb.Fatal(err)
	}
	return p
}

func written(tb testing.TB, p *problem.SDP) string {
	tb.Helper()
	var text bytes.Buffer
	if err := Write(&text, p); err != nil {
		tb.Fatal(err)
	}
	return text.String()
}

func wantError(t *testing.T, err error, name string, line int, cause string) {
	t.Helper()
	place := fmt.Sprintf("%s: line %d: ", name, line)
	if err == nil || !strings.HasPrefix(err.Error(), place) || !strings.Contains(err.Error(), cause) {
		t.Errorf("the error is %v, want %s...%s...", err, place, cause)
	}
}

func edited(text string, oldAndNew ...string) string {
	return strings.NewReplacer(oldAndNew...).Replace(text)
}

func TestParseGivesSignsAndPositions(t *testing.T) {
	want := &problem.SDP{Cost: []float64{2, 0.5}, Blocks: []problem.Block{{
		Bound:  problem.AtLeast(0),
		Const:  linalg.SparseSym(2, []linalg.Entry{{Row: 1, Col: 0, Val: 1.5}}),
		Linear: linalg.Stack{Var: []int32{0, 1}, Ptr: []int32{0, 1, 2}, Row: []int32{0, 1}, Col: []int32{0, 1}, Val: []float64{1, 30}},
	}, {
		Bound:  problem.AtLeast(0),
		Const:  linalg.SparseSym(2, []linalg.Entry{{Val: -0.25}}),
		Linear: linalg.Stack{Var: []int32{0, 1}, Ptr: []int32{0, 1, 2}, Row: []int32{0, 1}, Col: []int32{0, 1}, Val: []float64{1, 4}},
	}}}
	if got := mustParse(t, "p.dat-s", plain); !reflect.DeepEqual(got, want) {
		t.Errorf("got  %+v\nwant %+v", got, want)
	}
}

var liberties = map[string]string{
	"leading comments":        "\"3 by 3\n* 7 blocks\n" + plain,
	"later comments":          edited(plain, "2 -2\n", "2 -2\n* 9 9\n", "30\n", "30 * 5\n\"1 1 1 2 8\n", "0.25\n", "0.25*note\n"),
	"section names in prose":  "* no *INTEGER here\n*INTEGERS are absent\n" + plain,
	"text after header items": "2 = mDIM\n2=nBLOCK 7\n2 -2 = 3 sizes\n2 0.5\n" + plainEntries,
	"punctuation in header":   "+2\n2\n(+2,-2)\n{+2.0,+0.5}\n" + plainEntries,
	"punctuation in entries":  edited(plain, "0 1 1 2 -1.5", "{0,1,(1,+2),-1.5}"),
	"wrapped costs":           edited(plain, "2 0.5", "{2,\n\n0.5\n}"),
	"exponents":               edited(plain, "30", "3D+01", "0.25", "25d-2", "-1.5", "-15E-1"),
	"bare decimal points":     edited(plain, "2 0.5", "2. .5"),
	"blank lines":             "\n" + edited(plain, "\n", "\n \n"),
	"tabs":                    edited(plain, " ", "\t"),
	"CRLF":                    edited(plain, "\n", "\r\n"),
	"no final line end":       strings.TrimSpace(plain),
	"a line over 64 KiB":      edited(plain, "0.5", "0.5"+strings.Repeat("0", 70_000)),
	"lower triangle":          edited(plain, "0 1 1 2", "0 1 2 1"),
	"any order":               plainHeader + "2 2 2 2 4\n2 1 2 2 30\n1 2 1 1 1\n1 1 1 1 1\n0 2 1 1 0.25\n0 1 1 2 -1.5\n",
	"explicit zeros":          plain + "0 1 1 1 0\n2 1 1 2 -0.0\n1 2 2 2 0e5\n",
	"padded indices":          edited(plain, "2 1 2 2", "002 01 02 0002"),
	"dense":                   plainDense,
	"dense with braces":       plainHeader + "{{{0,-1.5},{-1.5,0}} {0.25,0}}\n{{{1,0},{0,0}} {1,0}}\n{{{0,0},{0,30}} {0,4}}",
	"dense on the cost line":  "2\n2\n2 -2\n2 0.5 0 -1.5 -1.5 0 0.25 0 1 0 0 0 1 0 0 0 0 30 0 4",
}

func TestLibertiesChangeNothing(t *testing.T) {
	want := mustParse(t, "p.dat-s", plain)
	for liberty, text := range liberties {
		t.Run(liberty, func(t *testing.T) {
			for _, name := range []string{"p.dat-s", "p.dat-s.txt", "p.dat", "p"} {
				if got := mustParse(t, name, text); !reflect.DeepEqual(got, want) {
					t.Errorf("%s reads as\n%s", name, written(t, got))
				}
			}
		})
	}
}

func TestUnusualProblems(t *testing.T) {
	for name, c := range map[string]struct{ text, want string }{
		"010 is ten":            {"1\n1\n-010\n1\n1 1 010 010 1\n", "1\n1\n-10\n1\n1 1 10 10 1\n"},
		"empty and 1x1 blocks":  {"1\n5\n-1 3 1 -2 2\n1\n1 3 1 1 2\n1 5 1 2 3\n", "1\n5\n-1 -3 -1 -2 2\n1\n1 3 1 1 2\n1 5 1 2 3\n"},
		"variable in no matrix": {"3\n1\n1\n1 2 3\n3 1 1 1 1\n", "3\n1\n-1\n1 2 3\n3 1 1 1 1\n"},
		"no entries":            {"1\n1\n1\n0\n", "1\n1\n-1\n0\n"},
		"five wrapped costs":    {"6\n1\n1\n7\n1 1 1 1 1\n6 1 1 1 2\n", "6\n1\n-1\n7 1 1 1 1 1\n6 1 1 1 2\n"},
	} {
		t.Run(name, func(t *testing.T) {
			if got := written(t, mustParse(t, "p.dat-s", c.text)); got != c.want {
				t.Errorf("reads as\n%s", got)
			}
		})
	}
}

var refusals = map[string]struct {
	name, text string
	line       int
	cause      string
}{
	"equal duplicate":       {"p.dat-s", plain + "1 1 1 1 1\n", 11, "duplicate entry: line 6"},
	"mirrored duplicate":    {"p.dat-s", plain + "0 1 2 1 -1.5\n", 11, "duplicate entry: line 5"},
	"zero duplicate":        {"p.dat-s", plain + "2 2 2 2 0\n", 11, "duplicate entry: line 10"},
	"matrix too high":       {"p.dat-s", plain + "3 1 1 1 1\n", 11, "matrix 3 is out of the range 0 to 2"},
	"negative matrix":       {"p.dat-s", plain + "-1 1 1 1 1\n", 11, "matrix -1 is out of"},
	"block 0":               {"p.dat-s", plain + "1 0 1 1 1\n", 11, "block 0 is out of"},
	"block too high":        {"p.dat-s", plain + "1 3 1 1 1\n", 11, "block 3 is out of"},
	"row 0":                 {"p.dat-s", plain + "1 1 0 1 1\n", 11, "(0, 1) is out of range"},
	"column too high":       {"p.dat-s", plain + "1 1 1 3 1\n", 11, "(1, 3) is out of range"},
	"index that would wrap": {"p.dat-s", plain + "1 1 1 18446744073709551618 1\n", 11, "out of range"},
	"fractional index":      {"p.dat-s", plain + "1 1 1.5 2 1\n", 11, "row of an entry must be an integer"},
	"off a diagonal block":  {"p.dat-s", plain + "1 2 1 2 1\n", 11, "declared diagonal"},
	"NaN":                   {"p.dat-s", edited(plain, "30", "NaN"), 7, `"NaN" is not a finite`},
	"infinite cost":         {"p.dat-s", edited(plain, "0.5", "-inf"), 4, `"-inf" is not a finite`},
	"overflow":              {"p.dat-s", edited(plain, "30", "1D999"), 7, "overflows"},
	"hexadecimal":           {"p.dat-s", edited(plain, "30", "0x1e"), 7, `"0x1e" is not`},
	"product":               {"p.dat-s", edited(plain, "30", "3*10"), 7, "3*10 reads as a product"},
	"decimal comma":         {"p.dat-s", edited(plain, "0.25", "0,25"), 8, `goes on with "25"`},
	"four numbers":          {"p.dat-s", edited(plain, " 30", ""), 7, "this line has 4"},
	"cut inside an entry":   {"p.dat-s", plain + "1 1", 11, "this line has 2"},
	"too few sizes":         {"p.dat-s", edited(plain, "2 -2", "2"), 3, "too few block sizes: 1 of 2"},
	"too few costs":         {"p.dat-s", edited(plain, "2 0.5", "2"), 5, "too few costs: 1 of 2"},
	"five costs too few":    {"p.dat-s", "6\n1\n1\n7\n0 1 1 1 2\n1 1 1 1 1\n", 5, "too few costs: 1 of 6"},
	"cut inside the costs":  {"p.dat-s", "2\n1\n2\n1\n", 4, "too few costs"},
	"too many costs":        {"p.dat-s", edited(plain, "2 0.5", "2 0.5 1"), 4, "exactly 2 costs"},
	"block size 0":          {"p.dat-s", edited(plain, "2 -2", "2 0"), 3, "block 2 has size 0"},
	"no variables":          {"p.dat-s", "0\n1\n1\n\n0 1 1 1 1\n", 1, "variables is 0"},
	"no blocks":             {"p.dat-s", "1\n0\n\n1\n", 2, "blocks is 0"},
	"fractional count":      {"p.dat-s", "2.5" + plain[1:], 1, "must be an integer"},
	"empty file":            {"p.dat-s", "", 1, "ends before the number of variables"},
	"huge m":                {"p.dat-s", "2000000000\n1\n1\n1\n", 1, "too few costs"},
	"huge block count":      {"p.dat-s", "1\n2000000000\n1\n1\n", 2, "too few block sizes"},
	"huge block":            {"p.dat-s", "1\n1\n1000000000\n1\n1 1 1 1 1\n", 3, "too large for memory"},
	"huge diagonal block":   {"p.dat-s", "1\n1\n-40000000\n1\n1 1 1 1 1\n", 3, "too large for so short a file"},
	"huge sum of blocks":    {"p.dat-s", "1\n99\n" + strings.Repeat("99999 ", 99) + "\n1\n", 3, "too large for so short a file"},
	"integer section":       {"p.dat-s", plain + "*INTEGER\n*1\n", 11, "integer variables"},
	"rank-one section":      {"p.dat-s", plain + " *RANK1", 11, "rank-one blocks"},
	"dense, too few":        {"p.dat", strings.TrimSuffix(plainDense, " 4\n"), 13, "too few numbers"},
	"dense, too many":       {"p.dat", plainDense + "7\n", 14, "too many numbers"},
	"dense, asymmetric":     {"p.dat", edited(plainDense, "\n-1.5 0", "\n1.5 0"), 6, "not symmetric"},
	"dense, huge block":     {"p.dat", "1\n1\n90000\n1\n1 2 3\n", 5, "too few numbers"},
	"dense, no matrices":    {"p.dat", plainHeader, 4, "no matrices"},
	"fits both forms":       {"p.dat", "1\n1\n-5\n1\n0 1 1 1 1\n1 1 1 1 1\n", 5, "both the sparse and the dense form"},
	"damaged, fits dense":   {"p.dat-s", "1\n1\n-5\n1\n0 1 1 1 1\n1 1 6 6 1\n", 6, "out of range"},
}

func TestRefusalsNameLineAndCauseCheaply(t *testing.T) {
	for refusal, c := range refusals {
		t.Run(refusal, func(t *testing.T) {
			var before, after runtime.MemStats
			runtime.ReadMemStats(&before)
			_, err := Parse(c.name, []byte(c.text))
			runtime.ReadMemStats(&after)
			wantError(t, err, c.name, c.line, c.cause)
			if allocated := after.TotalAlloc - before.TotalAlloc; allocated > 1<<20 {
				t.Errorf("allocated %d bytes", allocated)
			}
		})
	}
}

func TestManyBlocksNeedData(t *testing.T) {
	const blocks = maxEmptyBlocks + 10
	var text strings.Builder
	fmt.Fprintf(&text, "1\n%d\n%s\n1\n", blocks, strings.Repeat("1 ", blocks))
	_, err := Parse("p.dat-s", []byte(text.String()))
	wantError(t, err, "p.dat-s", 3, "too many blocks")
	for k := range blocks {
		fmt.Fprintf(&text, "1 %d 1 1 1\n", k+1)
	}
	if got := len(mustParse(t, "p.dat-s", text.String()).Blocks); got != blocks {
		t.Errorf("%d blocks, want %d", got, blocks)
	}
}

// FuzzParse checks that a text is either refused with a place, or gives a valid
// problem that survives being written and read.
func FuzzParse(f *testing.F) {
	for _, text := range liberties {
		if len(text) < 1000 {
			f.Add(text, true)
		}
	}
	for _, c := range refusals {
		f.Add(c.text, c.name == "p.dat")
	}
	f.Fuzz(func(t *testing.T, text string, namedDense bool) {
		name := "p.dat-s"
		if namedDense {
			name = "p.dat"
		}
		p, err := Parse(name, []byte(text))
		if err != nil {
			if !strings.HasPrefix(err.Error(), name+": line ") {
				t.Fatalf("the error names no place: %v", err)
			}
			return
		}
		if again := mustParse(t, "p.dat-s", written(t, p)); !reflect.DeepEqual(again, p) {
			t.Fatalf("read %+v, but %+v after writing it", p, again)
		}
	})
}
