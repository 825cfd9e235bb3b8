package compare

import (
	"math"
	"testing"

	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/internal/command/record"
	"github.com/labrun-opt/labrun/internal/lab/store"
)

func reached(objective float64, steps int, changes ...func(*store.Run)) store.Run {
	run := store.Run{Variant: &store.Variant{}, Problem: &store.Problem{}, Result: store.Unmeasured(core.Optimal, "")}
	run.Objective, run.ObjectiveSize, run.KKTError = record.Number(objective), record.Number(math.Abs(objective)), 0
	run.NewtonSteps, run.Seconds, run.SolveSeconds = steps, 10, 9
	for _, change := range changes {
		change(&run)
	}
	return run
}

func TestTheRule(t *testing.T) {
	maximised := func(run *store.Run) { run.Maximize = true }
	convex := func(run *store.Run) { run.Shape.Convex = true }
	stalled := func(run *store.Run) { run.Status, run.KKTError = core.Stalled, 1 }
	proved := func(run *store.Run) { run.Status, run.Proof, run.KKTError = core.Infeasible, core.CertificateProof, 1 }
	peer := func(run *store.Run) { run.Variant.Baseline = true }
	restated := func(run *store.Run) { run.Variant.ProblemOptions = map[string]string{"load": "2"} }
	late := func(run *store.Run) { run.Status = core.TimeLimit }
	transport := func(seconds float64) func(*store.Run) {
		return func(run *store.Run) { run.Times = []record.Timing{{Transport: seconds}} }
	}
	for name, c := range map[string]struct {
		a, b store.Run
		cost Cost
		want Outcome
	}{
		"a better minimum":       {reached(-27.4, 258), reached(65.6, 46), Steps, Outcome{-1, ByValue}},
		"a better maximum":       {reached(-27.4, 46, maximised), reached(65.6, 258, maximised), Steps, Outcome{1, ByValue}},
		"small objectives":       {reached(1e-8, 258), reached(2e-8, 46), Steps, Outcome{-1, ByValue}},
		"the same value":         {reached(1, 258), reached(1.00001, 46), Steps, Outcome{1, ByCost}},
		"errors of a convex one": {reached(1, 258, convex), reached(1.01, 46, convex), Steps, Outcome{1, ByCost}},
		"another problem":        {reached(1, 258), reached(2, 46, restated), Steps, Outcome{1, ByCost}},
		"a failure":              {reached(9, 258), reached(1, 46, stalled), Steps, Outcome{-1, BySolving}},
		"two failures":           {reached(9, 258, stalled), reached(1, 46, stalled), Steps, Outcome{0, BothFailed}},
		"two proofs":             {reached(9, 5, proved), reached(1, 46, proved), Steps, Outcome{-1, ByCost}},
		"a proof and a point":    {reached(9, 258, proved, convex), reached(1, 46, convex), Steps, Outcome{-1, ByValue}},
		"no count":               {reached(1, 5), reached(1, 0, peer), Steps, Outcome{}},
		"time with transport":    {reached(1, 5, transport(6)), reached(1, 5), Time, Outcome{0, ByCost}},
		"time without":           {reached(1, 5, transport(6)), reached(1, 5), NetTime, Outcome{-1, ByCost}},
		"transport's limit":      {reached(1, 5, late, transport(6)), reached(1, 50), Steps, Outcome{}},
		"which still took time":  {reached(1, 5, late, transport(6)), reached(1, 50), Time, Outcome{1, BySolving}},
		"which it outstayed":     {reached(1, 101, late, transport(6)), reached(1, 50), Steps, Outcome{1, BySolving}},
		"its own limit":          {reached(1, 5, late, transport(0.1)), reached(1, 50), Steps, Outcome{1, BySolving}},
	} {
		r := store.Results{Manifest: store.Manifest{Solved: store.Criteria{KKT: 1e-6, Objective: 1e-4}}, Runs: []store.Run{c.a, c.b}}
		r.Judge()
		a, b := []*store.Run{&r.Runs[0]}, []*store.Run{&r.Runs[1]}
		if got, back := Runs(a, b, c.cost, r.Solved), Runs(b, a, c.cost, r.Solved); got != c.want || back != (Outcome{-got.Order, got.Ground}) {
			t.Errorf("%s: got %v, and %v the other way; want %v", name, got, back, c.want)
		}
	}
}

func TestARecordedNumberAsTheCost(t *testing.T) {
	recorded := func(small record.Number) store.Run {
		return reached(1, 1, func(run *store.Run) { run.Counters = record.Counters{"a.small": small, "a.negative": -1} })
	}
	runs := []store.Run{recorded(2e-6), recorded(8e-6)}
	if c, err := CostNamed("a.small", runs); err != nil || c.Order(c.Of(&runs[0]), c.Of(&runs[1])) != -1 {
		t.Errorf("got %+v and %v", c, err)
	}
	for _, name := range []string{"a.negative", "a.absent"} {
		if _, err := CostNamed(name, runs); err == nil {
			t.Errorf("%s is taken for a cost", name)
		}
	}
}
