package schedule_test

import (
	"io"
	"math"
	"slices"
	"testing"

	"github.com/labrun-opt/labrun/components"
	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/problem"
	"github.com/labrun-opt/labrun/core/slot"
)

// spy stands between the method and three components. At each outer iteration it notes
// what the schedule wanted, and the parameters that the penalties were last called with.
type spy struct {
	slot.IndividualSchedule
	core.ScalarPenalty
	core.MatrixPenalty

	arguments    []float64 // g/p
	parameters   []float64 // P
	wanted, used [][]float64
}

func (w *spy) Eval(t []float64) (core.Phi, error) {
	w.arguments = slices.Clone(t)
	return w.ScalarPenalty.Eval(t)
}

func (w *spy) Expand(blocks []core.Penalized, order int, phi core.ScalarPenalty) ([]core.Expansion, error) {
	w.parameters = nil
	for _, b := range blocks {
		w.parameters = append(w.parameters, b.P)
	}
	return w.MatrixPenalty.Expand(blocks, order, phi)
}

func (w *spy) Penalties(scalar, matrix []slot.Standing, plan core.Plan, at core.Progress) (slot.Penalties, error) {
	var used []float64
	for i, c := range scalar {
		used = append(used, c.Value/w.arguments[i])
	}
	p, err := w.IndividualSchedule.Penalties(scalar, matrix, plan, at)
	w.used, w.wanted = append(w.used, append(used, w.parameters...)), append(w.wanted, slices.Concat(p.Scalar, p.Matrix))
	return p, err
}

func TestEachConstraintGetsItsOwnPenalty(t *testing.T) {
	// Minimise x0 + x1 with x0·x1 >= 1 and x0 >= 2, which are active, and with two like constraints that are slack.
	p := &problem.SDP{Cost: []float64{1, 1}}
	for _, lower := range []float64{0, -20} {
		matrix := problem.Block{Bound: problem.AtLeast(lower), Const: linalg.Sym{N: 2, Val: []float64{0, 1, 1, 0}}}
		matrix.Linear.Append(0, []linalg.Entry{{Val: 1}})
		matrix.Linear.Append(1, []linalg.Entry{{Row: 1, Col: 1, Val: 1}})
		scalar := problem.Block{Bound: problem.AtLeast(lower + 2), Const: linalg.NewSym(1)}
		scalar.Linear.Append(0, []linalg.Entry{{Val: 1}})
		p.Blocks = append(p.Blocks, matrix, scalar)
	}
	structure, _ := p.Structure()
	selection, err := components.Builtin().Select(components.Config{Settings: []components.Setting{{Slot: "schedule", Value: "individual"}}}, structure)
	if err != nil {
		t.Fatal(err)
	}
	pipe, err := selection.Pipeline(io.Discard)
	if err != nil {
		t.Fatal(err)
	}
	w := &spy{IndividualSchedule: pipe.Schedule.(slot.IndividualSchedule), ScalarPenalty: pipe.Penalty, MatrixPenalty: pipe.MatrixPenalty}
	pipe.Schedule, pipe.Penalty, pipe.MatrixPenalty = w, w, w
	if result, err := core.Solve(t.Context(), p, pipe); err != nil || result.Status != core.Optimal || math.Abs(result.Objective-2.5) > 1e-5 {
		t.Fatalf("%s (%v) at %g", result.Status, err, result.Objective)
	}
	for k, used := range w.used[1:] {
		if !slices.EqualFunc(used, w.wanted[k], func(a, b float64) bool { return math.Abs(a-b) <= 1e-9*b }) {
			t.Errorf("after outer iteration %d the schedule wanted %g, but the penalties got %g", k+1, w.wanted[k], used)
		}
	}
	if last := w.used[len(w.used)-1]; !(last[0] < last[1]/1.5 && last[2] < last[3]/1.5) {
		t.Errorf("the penalties end at %g; those of the active constraints should be lower", last)
	}
}
