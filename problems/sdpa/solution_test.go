package sdpa

import (
	"bytes"
	"io"
	"reflect"
	"strings"
	"testing"

	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/problem"
)

const (
	plainSlack    = "1 0.5\n1 1 1 1 1\n1 1 1 2 1.5\n1 1 2 2 15\n1 2 1 1 0.75\n1 2 2 2 2\n"
	plainSolution = plainSlack + "2 1 1 1 4\n2 1 1 2 -1\n2 1 2 2 3\n2 2 1 1 5\n2 2 2 2 6\n"
)

func checked(tb testing.TB, p problem.Problem) *problem.Checked {
	tb.Helper()
	c, err := problem.Check(p)
	if err != nil {
		tb.Fatal(err)
	}
	return c
}

func writtenSolution(t *testing.T, p *problem.Checked, s problem.Solution) string {
	t.Helper()
	var text bytes.Buffer
	if err := WriteSolution(&text, p, s); err != nil {
		t.Fatal(err)
	}
	return text.String()
}

func TestWriteSolution(t *testing.T) {
	p := checked(t, mustParse(t, "p.dat-s", plain))
	s := problem.Solution{X: []float64{1, 0.5}}
	if got := writtenSolution(t, p, s); got != plainSlack {
		t.Errorf("with no multipliers, wrote\n%s", got)
	}
	s.Blocks = []problem.BlockMultipliers{
		{Lower: linalg.Sym{N: 2, Val: []float64{4, -1, -1, 3}}},
		{Lower: linalg.Sym{N: 2, Val: []float64{5, 1, 1, 6}}}, // the diagonal block has no place for the ones
	}
	if got := writtenSolution(t, p, s); got != plainSolution {
		t.Errorf("wrote\n%s", got)
	}
	err := WriteSolution(io.Discard, p, problem.Solution{X: []float64{1, 1e308}})
	if err == nil || !strings.Contains(err.Error(), "slack of block 1 overflows") {
		t.Errorf("the error is %v", err)
	}
}

func TestSolutionWithBothSidesRoundTrips(t *testing.T) {
	p := checked(t, twoSided())
	want := problem.Solution{X: []float64{1.0 / 3}, Blocks: []problem.BlockMultipliers{{
		Lower: linalg.SparseSym(2, []linalg.Entry{{Val: 2}, {Row: 1, Val: 0.1}, {Row: 1, Col: 1, Val: 3}}),
		Upper: linalg.SparseSym(2, []linalg.Entry{{Val: 1e-20}, {Row: 1, Col: 1, Val: 7}}),
	}}}
	got, err := ParseSolution("s.sol", []byte(writtenSolution(t, p, want)), p)
	if err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, error %v", got, err)
	}
}

func TestSolutionWithoutMultiplierEntriesHasNone(t *testing.T) {
	p := checked(t, mustParse(t, "p.dat-s", plain))
	for _, text := range []string{"1 0.5", plainSlack} {
		got, err := ParseSolution("s.sol", []byte(text), p)
		if err != nil || !reflect.DeepEqual(got, problem.Solution{X: []float64{1, 0.5}}) {
			t.Errorf("got %+v, error %v", got, err)
		}
	}
}

var badSolutions = []struct {
	text  string
	line  int
	cause string
}{
	{"", 1, "ends before the values of x"},
	{"```json\n{}", 1, "or with { (JSON)"},
	{"1\n1 1 1 1 1\n", 1, "1 values of x for 2 variables"},
	{"1 2 3\n", 1, "3 values of x for 2 variables"},
	{"1 nan\n", 1, "not a finite"},
	{"1 2\n0 1 1 1 1\n", 2, "matrix 0 is out of the range 1 to 2"},
	{"1 2\n2 3 1 1 1\n", 2, "block 3 is out of"},
	{"1 2\n1 1 1 3 1\n", 2, "(1, 3) is out of range"},
	{"1 2\n2 1 1 2 1\n2 1 2 1 1\n", 3, "duplicate"},
	{"1 2\n2 1 1", 2, "this line has 3"},
}

func TestBadSolutionsAreRefused(t *testing.T) {
	p := checked(t, mustParse(t, "p.dat-s", plain))
	for _, c := range badSolutions {
		_, err := ParseSolution("s.sol", []byte(c.text), p)
		wantError(t, err, "s.sol", c.line, c.cause)
	}
}

func FuzzParseSolution(f *testing.F) {
	f.Add(plainSolution)
	for _, c := range badSolutions {
		f.Add(c.text)
	}
	p := checked(f, mustParse(f, "p.dat-s", plain))
	f.Fuzz(func(t *testing.T, text string) {
		s, err := ParseSolution("s.sol", []byte(text), p)
		if err == nil {
			if err := p.CheckSolution(s); err != nil {
				t.Fatal(err)
			}
		} else if !strings.HasPrefix(err.Error(), "s.sol: line ") {
			t.Fatalf("the error names no place: %v", err)
		}
	})
}
