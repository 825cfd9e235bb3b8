package curvature

import (
	"math"
	"slices"

	"github.com/labrun-opt/labrun/core/host/form"
	"github.com/labrun-opt/labrun/core/linalg"
)

// eachCornerVariable visits the variables that are both in an inequality near its boundary and in a curved row, as those of a corner are.
// force is the row's multiplier times the turn of its slope, and fades says that the turn far outweighs that slope.
func (t *test) eachCornerVariable(visit func(i int32, force float64, fades bool)) {
	confined := make([]bool, t.m.N)
	for j, c := range t.at.C.Scalar {
		variables, _ := t.jacobian.Column(j)
		for _, i := range variables {
			confined[i] = confined[i] || -c <= t.row[j]
		}
	}
	for _, stack := range t.derivatives {
		for _, i := range stack.Var {
			confined[i] = true
		}
	}
	for j, u := range rows(t.w) {
		for k := t.jacobian.Ptr[j]; k < t.jacobian.Ptr[j+1]; k++ {
			if i := t.jacobian.Row[k]; confined[i] && t.turns[k] > 0 {
				visit(i, math.Abs(u)*t.turns[k], math.Abs(t.jacobian.Val[k]) <= nearSlack*t.turns[k])
			}
		}
	}
}

// cornerSizes returns other sizes for the variables, or nil if there is no need. At a corner they can all be near zero with no
// constant to size them by. Then the objective tells: by the distance over which its slope would double.
func (t *test) cornerSizes() ([]float64, error) {
	balanced := false // by a curved row
	t.eachCornerVariable(func(i int32, force float64, _ bool) {
		balanced = balanced || t.gradient[i] != 0 && force > math.Abs(t.gradient[i])/10
	})
	if !balanced {
		return nil, nil
	}
	h, err := t.secondDerivatives(t.m.NewBlockDiag())
	sizes := slices.Clone(t.variable)
	for i, slope := range t.gradient[:h.N] {
		if distance := math.Abs(slope / h.At(i, i)); linalg.Finite(distance) && nearSlack*distance > sizes[i] {
			sizes[i] = distance
		}
	}
	if slices.Equal(sizes, t.variable) {
		return nil, err
	}
	return sizes, nil
}

// leaveCorner looks for descent of first order that a huge multiplier hides. Near the corner of x·y = 0 the gradient of
// that constraint nearly vanishes, and a multiplier to match cancels any slope. Weak penalties let such a constraint give way.
func (t *test) leaveCorner() (*form.Point, error) {
	const huge, soft, draws, mostRounds = 10, 1e4, 4, 10
	suspect := false
	t.eachCornerVariable(func(i int32, force float64, fades bool) {
		suspect = suspect || fades && force*t.variable[i] > huge*t.slope
	})
	if !suspect || t.slope == 0 {
		return nil, nil
	}
	c := t.criticalCone()
	near, downhill := c.strong.with(c.weak), slices.Clone(t.gradient)
	linalg.Scale(-t.bend/t.slope, downhill)
	for draw := 0; draw < draws && (draw == 0 || t.work <= ampleWork); draw++ {
		// Unequal lengths break the tie between the branches.
		lengths := slices.Clone(t.variable)
		for i := range lengths {
			lengths[i] *= math.Exp2(2*t.random.Float64() - 1)
		}
		if err := t.differentiate(t.at); err != nil {
			return nil, err
		}
		var d []float64
		for held, round := near, 0; round < mostRounds; round++ {
			if err := t.flat.hold(held, t.row, soft, soft, nil); err != nil {
				return nil, err
			}
			if definite, err := t.flat.factor(1, lengths); !definite {
				return nil, err
			}
			last := held
			d = t.flat.solve(downhill, nil)
			if held, _ = t.split(near, d, 0); held.count() == last.count() && slices.Equal(held.scalar, last.scalar) {
				break
			}
		}
		if d = t.normalized(d); d == nil {
			break
		}
		if better, err := t.follow(candidate{d: d, held: t.newFace()}); better != nil || err != nil {
			return better, err
		}
	}
	return nil, nil
}
