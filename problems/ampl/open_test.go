package ampl

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"runtime/debug"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/labrun-opt/labrun/core/problem"
)

// lines lets a test write a file on few lines.
func lines(text string) string { return strings.ReplaceAll(text, "/", "\n") }

// sample maximises 3·z + d², with d = x + 2·y, subject to 1 <= x·y + 4·z <= 9.
var sample = lines("g3 1 1 0/3 1 1 1 0/1 1/0 0/2 2 2/0 0 0 1/0 0 0 0 0/3 3/6 1/0 0 0 0 1/" +
	"C0/o2/v0/v1/V3 1 2/0 1/o2/n2/v1/O0 1/o5/v3/n2/d1/0 0.5/x2/0 1/1 2/r/0 1 9/b/2 -1/0 0 5/1 7/" +
	"k2/1/2/J0 3/2 4/0 0/1 0/G0 3/0 0/1 0/2 3/")

// save writes model.nl, then pairs of an ending and a content beside it.
func save(t *testing.T, content string, beside ...string) string {
	t.Helper()
	stub := filepath.Join(t.TempDir(), "model")
	for file := range slices.Chunk(append(beside, ".nl", content), 2) {
		if err := os.WriteFile(stub+file[0], []byte(file[1]), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return stub + ".nl"
}

func read(content string) (*Problem, error) {
	m, err := parse([]byte(content))
	if err != nil {
		return nil, err
	}
	return m.problem("model.nl")
}

// edited returns the sample with pairs of an old and a new text exchanged.
func edited(pairs ...string) string {
	text := sample
	for pair := range slices.Chunk(pairs, 2) {
		if !strings.Contains(text, lines(pair[0])) {
			panic("the sample has no " + pair[0])
		}
		text = strings.Replace(text, lines(pair[0]), lines(pair[1]), 1)
	}
	return text
}

func wantEqual(t *testing.T, what string, got, want any) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

func TestSample(t *testing.T) {
	p := must(Open(save(t, sample, ".col", "x\ny\nz\n", ".row", "budget\nprofit\n")))
	s, inf := must(p.Structure()), math.Inf(1)
	wantEqual(t, "start", s.Start, []float64{1, 2, 0})
	wantEqual(t, "bounds", s.X, []problem.Bound{{Lower: -1, Upper: inf, Strict: true}, {Upper: 5, Strict: true}, {Lower: -inf, Upper: 7}})
	wantEqual(t, "ranges", s.G, []problem.Bound{{Lower: 1, Upper: 9}})
	wantEqual(t, "names", [][]string{s.XNames, s.GNames}, [][]string{{"x", "y", "z"}, {"budget"}})
	wantEqual(t, "sense", s.Maximize, true)
	wantEqual(t, "multipliers", p.InitialMultipliers(), []float64{0.5})
	wantEqual(t, "patterns", [][]int32{s.Jacobian.Row, s.Hessian.Ptr, s.Hessian.Row}, [][]int32{{0, 1, 2}, {0, 2, 3, 3}, {0, 1, 1}})

	x := []float64{1, 2, 3}
	wantEqual(t, "values", must(p.Values(x)), problem.Values{F: 34, G: []float64{14}})
	wantEqual(t, "gradients", must(p.Gradients(x)), problem.Gradients{F: []float64{10, 20, 3}, G: []float64{2, 1, 4}})
	wantEqual(t, "Hessian", must(p.Hessian(x, problem.Weights{F: 2, G: []float64{10}})), []float64{4, 18, 16})
	wantEqual(t, "Hessian of f", must(p.Hessian(x, problem.Weights{F: 1})), []float64{2, 4, 8})

	_, err := p.Values(x[:2])
	wantError(t, err, "2 values for 3 variables")
	_, err = p.Hessian(x, problem.Weights{G: x})
	wantError(t, err, "3 weights for 1 constraints")
}

func TestClass(t *testing.T) {
	const product, linear = "C0/o2/v0/v1", "C0/o3/v0/n2"
	for _, c := range []struct {
		content string
		want    problem.Class
	}{
		{sample, problem.Nonlinear},
		{edited(product, linear, "O0 1", "O0 0"), problem.Quadratic},
		{edited(product, linear), problem.Nonlinear}, // it maximises a convex quadratic
		{edited(product, linear, "v3/n2", "v3/n1"), problem.Linear},
		{edited(product, linear, "v3/n2", "v3/n3"), problem.Nonlinear},
		{edited(product, linear, "o5/v3/n2", "o15/v3"), problem.Nonlinear},
	} {
		wantEqual(t, c.content, must(read(c.content)).structure.Class, c.want)
	}
}

func TestHugeBoundsAreAbsent(t *testing.T) {
	s := must(read(edited("0 1 9", "0 -1e20 1e19", "0 0 5", "0 -Infinity 1e18"))).structure
	wantEqual(t, "range", s.G[0], problem.AtMost(math.Inf(1)))
	wantEqual(t, "bound", s.X[1], problem.Bound{Lower: math.Inf(-1), Upper: 1e18, Strict: true})
}

func TestHowAFileWasSavedDoesNotMatter(t *testing.T) {
	var wide []byte
	for _, c := range []byte(sample) {
		wide = append(wide, c, 0)
	}
	want := summary(openChecked(t, save(t, sample)))
	for name, content := range map[string]string{
		"CR LF":            strings.ReplaceAll(sample, "\n", "\r\n"),
		"CR":               strings.ReplaceAll(sample, "\n", "\r"),
		"byte order mark":  "\ufeff" + sample,
		"UTF-16":           string(wide),
		"no last line end": strings.TrimSpace(sample),
		"DOS end of file":  sample + "\x1a",
		"spread out":       strings.ReplaceAll("\n"+sample, "\n", " \t# note\n\n  "),
	} {
		wantEqual(t, name, summary(openChecked(t, save(t, content))), want)
	}
}

// binarySample minimises x·(-3) + 100000·x² + 0.25·x from x = 2.
func binarySample(order binary.ByteOrder, arithmetic int) string {
	data := fmt.Appendf(nil, lines("b3 1 1 0/1 0 1/0 1/0 0/0 1 0/0 0 %d 1/0 0 0 0 0/0 1/0 0/0 0 0 0 0/"), arithmetic)
	for _, item := range []any{
		"S", 0, 1, 3, "tag", 0, 7, "O", 0, 0, "o", 0, "o", 2, "v", 0, "s", int16(-3),
		"o", 2, "l", 100000, "o", 5, "v", 0, "n", 2.0, "x", 1, 0, 2.0, "b", "3", "G", 0, 1, 0, 0.25,
	} {
		switch v := item.(type) {
		case string:
			item = []byte(v)
		case int:
			item = int32(v)
		}
		data = must(binary.Append(data, order, item))
	}
	return string(data)
}

func TestBothByteOrders(t *testing.T) {
	for arithmetic, order := range []binary.ByteOrder{binary.LittleEndian, binary.LittleEndian, binary.BigEndian} {
		got := summary(openChecked(t, save(t, binarySample(order, arithmetic))))
		wantEqual(t, order.String(), got, []float64{399994.5, 0, 399997.25, 0, 200000})
	}
}

func TestEveryCutIsRefused(t *testing.T) {
	for _, content := range []string{strings.TrimSpace(sample), binarySample(binary.LittleEndian, 1)} {
		for length := range len(content) {
			if _, err := read(content[:length]); err == nil {
				t.Errorf("%q is read", content[:length])
			}
		}
	}
	content := binarySample(binary.LittleEndian, 1)
	_, err := read(content[:len(content)-1])
	wantError(t, err, fmt.Sprintf("byte %d: expected a coefficient, but the file ends", len(content)-8))
}

func TestErrorsNameFilePlaceAndCause(t *testing.T) {
	for _, c := range [][3]string{
		{"g3", "var", `line 1: expected the letter "g" or "b" that starts a .nl file, but found "var"`},
		{"g3", "z3", "line 1: not a .nl file, or one in the binary variant 'z'"},
		{"3 1 1 1 0", "2000000000 1 1", "line 2: the header announces 2000000000 variables"},
		{"3 1 1 1 0", "3 2000000000 1", "line 2: the header announces 2000000000 constraints"},
		{"3 1 1 1 0", "3 -1 1", "line 2: one of the numbers of variables, constraints and objectives is negative"},
		{"3 1 1 1 0", "0 1 1", "line 2: the problem has no variables"},
		{"0 0 0 0 1", "0 0 0 0 2000000000", "line 10: the header announces 2000000000 defined variables"},
		{"C0", "C1", "line 11: a constraint's index must be at least 0 and below 1, but is 1"},
		{"C0/o2", "C0/o99", "line 12: operator 99 is unknown"},
		{"C0/o2", "C0/o74/2", "line 12: operator 74 (alldiff) is not supported"},
		{"C0/o2", "C0/o11/0", "line 13: operator 11 needs at least one operand"},
		{"C0/o2", "C0/o54/2000000000", "line 13: the number of operands is 2000000000"},
		{"o2/v0", "o2/v4", "line 13: a variable's index must be at least 0 and below 4, but is 4"},
		{"o2/v0", "o2/v3", "line 13: the defined variable 3 is used before its V segment"},
		{"o2/v0", "o2/f0 1", "line 13: imported functions are not supported"},
		{"o2/v0", "o2/h1:a", "line 13: strings in expressions are not supported"},
		{"V3", "V2", "line 15: a defined variable's index must be at least 3"},
		{"o2/n2", "o2/n2,5", `line 18: expected a constant, but found "2,5"`},
		{"o2/n2", "o2/n2 5", `line 18: expected the end of the line, but found "5"`},
		{"o2/n2", "o2/nNaN", "line 18: a constant is NaN"},
		{"O0 1", "O0 2", "line 20: an objective's sense must be at least 0 and below 2"},
		{"O0 1", "C0/n0/O0 1", "line 20: this segment repeats an earlier one"},
		{"O0 1", "V3 0 0/n0/O0 1", "line 20: variable 3 is defined twice"},
		{"O0 1", "L0/n1/O0 1", "line 20: logical constraints are not supported"},
		{"1 2/r", "1 1e999/r", "line 28: a start value is infinite"},
		{"0 1 9", "0 1", "line 30: expected an upper bound, but the line ends"},
		{"0 1 9", "21", `line 30: expected a bound's type from 0 to 4, but found "21"`},
		{"0 1 9", "5 1 1", "line 30: complementarity constraints are not supported"},
		{"r/0 1 9/", "", "line 43: the file ends without the bounds of the constraints"},
		{"C0/o2/v0/v1/", "", "line 41: the file ends without a C segment for constraint 0"},
	} {
		path := save(t, edited(c[0], c[1]))
		_, err := Open(path)
		wantError(t, err, path+": "+c[2])
	}
}

func TestEmptyBoundsAreInfeasibleAndCanBeAnswered(t *testing.T) {
	for subject, path := range map[string]string{
		"variable 1 is at least 6 and at most 5":        save(t, edited("0 0 5", "0 6 5")),
		"variable x is at least +Inf":                   save(t, edited("2 -1", "2 Inf"), ".col", "x\ny\nz"),
		"constraint budget is at least 9 and at most 1": save(t, edited("0 1 9", "0 9 1"), ".row", "budget\nprofit"),
	} {
		_, err := Open(path)
		wantError(t, err, path, subject)
		empty, ok := errors.AsType[*BoundsError](err)
		if !ok {
			t.Fatalf("the error is a %T", err)
		}
		wantEqual(t, "reply", reply(t, empty.Problem, problem.Solution{}, "no", Infeasible), lines("no//Options/3/1/1/0/1/0/3/0/objno 0 200/"))
	}
}

func TestNameFiles(t *testing.T) {
	p := must(Open(save(t, sample, ".col", "\ufeffx['a b']\r\n y \r\nz\r\n\r\n")))
	wantEqual(t, "names", p.structure.XNames, []string{"x['a b']", "y", "z"})

	_, err := Open(save(t, sample, ".col", "x\ny\n"))
	wantError(t, err, "model.col: it has 2 names for 3 variables")

	p = must(Open(save(t, edited("/6 1/", "/0 0/"), ".col", "x\ny\n")))
	wantEqual(t, "names of another problem", len(p.structure.XNames), 0)
}

func TestDeepFileNeedsNoStack(t *testing.T) {
	defer debug.SetMaxStack(debug.SetMaxStack(1 << 20))
	p := must(read(edited("C0/o2", "C0/"+strings.Repeat("o0/n1/", 100_000)+"o2")))
	wantEqual(t, "body", must(p.Values([]float64{1, 2, 0})).G, []float64{100_002})
}

func TestClonesWorkAtTheSameTime(t *testing.T) {
	p := must(read(sample))
	must(p.Values(p.structure.Start))
	var group sync.WaitGroup
	for k := range 4 {
		group.Go(func() {
			clone, x := p.Clone(), float64(k)
			for y := 0.0; y < 5000; y++ {
				if got := must(clone.Gradients([]float64{x, y, 0})).G; got[0] != y || got[1] != x {
					t.Errorf("the Jacobian at (%g, %g) is %v", x, y, got)
					return
				}
			}
		})
	}
	group.Wait()
}

func TestEvaluationsAllocateNothing(t *testing.T) {
	p, x, w := must(read(sample)), make([]float64, 3), problem.Weights{F: 1, G: []float64{1}}
	wantEqual(t, "allocations", testing.AllocsPerRun(10, func() {
		x[0]++
		must(p.Values(x))
		must(p.Gradients(x))
		must(p.Hessian(x, w))
	}), 0.0)
}

// FuzzRead checks that whatever is read is a sound problem that can be evaluated.
func FuzzRead(f *testing.F) {
	f.Add(sample)
	f.Add(binarySample(binary.LittleEndian, 1))
	f.Add(binarySample(binary.BigEndian, 2))
	for _, c := range operatorCases {
		f.Add(withObjective(c.expression))
	}
	f.Fuzz(func(t *testing.T, content string) {
		p, err := read(content)
		if err != nil {
			return
		}
		summary(must(problem.Check(p)))
		reply(t, p, problem.Solution{X: p.structure.Start, Constraints: p.InitialMultipliers()}, content, Solved)
	})
}
