package problem_test

import (
	"math"
	"strings"
	"testing"

	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/problem"
)

// hyperbola is min x0 + x1 subject to [x0 1; 1 x1] ⪰ 0, solved by x = (1, 1) and Y = [1 -1; -1 1].
func hyperbola() *problem.SDP {
	block := problem.Block{Bound: problem.AtLeast(0), Const: linalg.SparseSym(2, []linalg.Entry{{Row: 1, Val: 1}})}
	block.Linear.Append(0, []linalg.Entry{{Val: 1}})
	block.Linear.Append(1, []linalg.Entry{{Row: 1, Col: 1, Val: 1}})
	return &problem.SDP{Cost: []float64{1, 1}, Blocks: []problem.Block{block}}
}

func TestJudgeGivesTheDIMACSErrors(t *testing.T) {
	checked, err := problem.Check(hyperbola())
	if err != nil {
		t.Fatal(err)
	}
	for name, c := range map[string]struct {
		x, y []float64
		want problem.Errors
	}{
		"solution":     {[]float64{1, 1}, []float64{1, -1, -1, 1}, problem.Errors{}},
		"slack":        {[]float64{2, 2}, []float64{1, -1, -1, 1}, problem.Errors{Gap: 2.0 / 7, Complementarity: 2.0 / 7}},
		"infeasible":   {[]float64{0, 0}, []float64{1, -1, -1, 1}, problem.Errors{Feasibility: 0.5, Gap: -2.0 / 3, Complementarity: -2.0 / 3}},
		"indefinite":   {[]float64{2, 2}, []float64{1, -2, -2, 1}, problem.Errors{Sign: 0.5}},
		"too large":    {[]float64{1, 1}, []float64{2, -2, -2, 2}, problem.Errors{Stationarity: math.Sqrt2 / 2, Gap: -2.0 / 7}},
		"not a number": {[]float64{1, 1}, []float64{1, math.NaN(), math.NaN(), 1}, problem.Errors{Sign: math.Inf(1)}},
	} {
		_, got, err := checked.Judge(problem.Solution{X: c.x, Blocks: []problem.BlockMultipliers{{Lower: linalg.Sym{N: 2, Val: c.y}}}})
		if err != nil {
			t.Fatal(err)
		}
		if math.IsInf(c.want.Worst(), 1) && math.IsInf(got.Worst(), 1) {
			continue
		}
		difference := problem.Errors{
			Stationarity: math.Abs(got.Stationarity - c.want.Stationarity), Sign: math.Abs(got.Sign - c.want.Sign),
			Feasibility: math.Abs(got.Feasibility - c.want.Feasibility), Gap: got.Gap - c.want.Gap,
			Complementarity: got.Complementarity - c.want.Complementarity,
		}
		if difference.Worst() > 1e-14 {
			t.Errorf("%s: got %+v, want %+v", name, got, c.want)
		}
	}
}

func TestCheckNamesTheFault(t *testing.T) {
	for want, spoil := range map[string]func(*problem.SDP){
		"no variables":               func(p *problem.SDP) { p.Cost = nil },
		"block 0: in Const":          func(p *problem.SDP) { p.Blocks[0].Const.Val[0] = math.NaN() },
		"allow no value":             func(p *problem.SDP) { p.Blocks[0].Upper = -1 },
		"variable 2 is out of order": func(p *problem.SDP) { p.Blocks[0].Linear.Var[1] = 2 },
		"not in the lower triangle":  func(p *problem.SDP) { p.Blocks[0].Linear.Row[1] = 2 },
		"Ptr has length 2":           func(p *problem.SDP) { p.Blocks[0].Linear.Ptr = []int32{0, 2} },
	} {
		p := hyperbola()
		spoil(p)
		if _, err := problem.Check(p); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got the error %v, want one with %q", err, want)
		}
	}
}
