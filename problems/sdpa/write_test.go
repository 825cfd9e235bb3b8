package sdpa

import (
	"errors"
	"io"
	"math"
	"strings"
	"testing"

	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/problem"
)

// twoSided asks for eigenvalues of [3 x; x 0] from -1 to 5.
func twoSided() *problem.SDP {
	block := problem.Block{Bound: problem.Bound{Lower: -1, Upper: 5}, Const: linalg.Sym{N: 2, Val: []float64{3, 0, 0, 0}}}
	block.Linear.Append(0, []linalg.Entry{{Row: 1, Col: 0, Val: 1}})
	return &problem.SDP{Cost: []float64{1}, Blocks: []problem.Block{block}}
}

func TestWriteKeepsEveryDigit(t *testing.T) {
	text := edited(plain, "30", "0.30000000000000004", "0.25", "5e-324", "0.5", "1.7976931348623157e+308")
	if got := written(t, mustParse(t, "p.dat-s", text)); got != text {
		t.Errorf("wrote\n%s", got)
	}
}

func TestWriteGivesEachSideABlock(t *testing.T) {
	const want = "1\n2\n2 2\n1\n0 1 1 1 -4\n0 1 2 2 -1\n1 1 1 2 1\n0 2 1 1 -2\n0 2 2 2 -5\n1 2 1 2 -1\n"
	if got := written(t, twoSided()); got != want {
		t.Errorf("wrote\n%s", got)
	}
}

func TestWriteRefusesWhatCannotBeRead(t *testing.T) {
	for cause, p := range map[string]*problem.SDP{
		"no variables":            {},
		"at least one constraint": {Cost: []float64{1}},
		"cost 1 is NaN":           {Cost: []float64{math.NaN()}, Blocks: twoSided().Blocks},
	} {
		if err := Write(io.Discard, p); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("the error is %v, want %q", err, cause)
		}
	}
}

func TestWriteReportsAFailedWriter(t *testing.T) {
	reader, writer := io.Pipe()
	_ = reader.Close()
	if err := Write(writer, twoSided()); !errors.Is(err, io.ErrClosedPipe) {
		t.Errorf("the error is %v", err)
	}
}
