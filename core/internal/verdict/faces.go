package verdict

import (
	"math"

	"github.com/labrun-opt/labrun/core/internal/face"
	"github.com/labrun-opt/labrun/core/problem"
)

// faces is the judge's own facial reduction. In an ill-posed problem small errors say little, and a certificate
// need not exist. So both are looked for in the reduced problem, whatever the presolve has done.
type faces struct {
	*face.Reduction
	given   *problem.Checked
	reduced *judge // nil if the constraints contradict each other
}

// illPosed is what a Verdict knows of faces.
type illPosed struct {
	reduced *problem.Errors // the strict errors in the reduced problem, if they stand for the given one
	doubt   string          // why small errors are not to be trusted
}

// Contradicted is the cause of a run on a problem that the reduction alone proves infeasible.
var Contradicted = Cause{Infeasible, "zeros on the diagonal of a matrix force their rows to vanish, and then the constraints contradict each other"}

// findFaces returns nil if nothing reduces.
func findFaces(given *problem.Checked, x []float64) (*faces, error) {
	reduction, err := face.Find(given)
	if reduction == nil || err != nil {
		return nil, err
	}
	f := &faces{Reduction: reduction, given: given}
	if f.Reduced != nil {
		f.reduced, err = newJudge(f.Reduced, x)
	}
	return f, err
}

// IsContradicted reports whether the problem is known to be infeasible before any step.
func (c *Case) IsContradicted() bool { return c.judge.faces != nil && c.judge.faces.reduced == nil }

// heedFaces changes the strict errors if the problem is ill-posed.
func (j *judge) heedFaces(v Verdict) (_ Verdict, err error) {
	if !j.mayHaveFaces() {
		return v, nil
	}
	if j.faces != nil {
		v, err = j.faces.revise(v)
	} else if v.Strict.Worst() <= InaccurateError {
		err = j.heedOblique(&v)
	}
	if err == nil && v.Strict.Worst() <= OptimalError {
		err = j.heedGrowth(&v, v.violation)
	}
	return v, err
}

// heedGrowth takes an upper bound on the violation, in the given units.
func (j *judge) heedGrowth(v *Verdict, bound float64) error {
	if v.reduced != nil {
		return nil
	}
	growth, err := face.FindGrowth(j.given, v.Solution, v.Objective, bound, func() (_ float64, err error) {
		usual := v.Errors
		if !j.given.IsLinearSDP() {
			_, usual, err = j.given.Judge(v.Solution)
		}
		return usual.Feasibility * j.given.ViolationScale(), err
	})
	if growth != face.NoGrowth {
		v.Strict.Feasibility, v.doubt = InaccurateError, growthDoubts[growth]
	}
	return err
}

var growthDoubts = map[face.Growth]string{
	face.OfVariables:   "a matrix inequality nearly holds only because some variables have grown huge, so no point near this one may be feasible",
	face.OfMultipliers: "the multipliers have grown so large that the small violation which is left moves the objective",
}

// Multipliers near a true solution miss an oblique face by a root of their errors, so only a miss above this counts.
const largeMiss = 1e-2

func (j *judge) heedOblique(v *Verdict) error {
	oblique, err := j.oblique()
	if oblique == nil || err != nil {
		return err
	}
	onFace, moved := oblique.Project(v.Solution)
	if !moved {
		return nil
	}
	projected, err := j.measure(onFace)
	if miss := projected.Strict.Worst(); !(miss <= largeMiss) {
		v.Strict.Stationarity, v.doubt = miss, "the multipliers lean on directions in which they must vanish, so the objective may be far from its best value"
	}
	return err
}

func (f *faces) revise(v Verdict) (Verdict, error) {
	if f.reduced == nil {
		v.Strict.Feasibility = max(v.Strict.Feasibility, 1)
		return v, nil
	}
	projected, err := f.Project(v.Solution, false)
	if err != nil {
		return v, err
	}
	inner, err := f.reduced.assess(projected)
	if err != nil {
		return v, err
	}
	// A solution that was found without the reduction meets it only to about the square root of its errors.
	near := inner.Strict
	if change := math.Abs(v.Objective - inner.Objective); change > 0 {
		near.Gap = max(math.Abs(near.Gap), change/max(v.Sizes.Objective, inner.Sizes.Objective))
	}
	for _, e := range []*float64{&near.Stationarity, &near.Sign, &near.Feasibility, &near.Gap, &near.Complementarity} {
		size := math.Abs(*e)
		*e = min(size, 100*size*size)
	}
	v.Strict, v.doubt = larger(v.Strict, near), inner.doubt
	if f.Carries(v.Solution.X) {
		if v.tight, v.tightest = inner.tight, inner.tightest; !f.given.IsLinearSDP() {
			v.Errors = inner.Errors
		}
		sure := larger(v.Errors, inner.Strict)
		if sure.Worst() < v.Strict.Worst() {
			v.Strict = sure
		}
		v.Strict.Feasibility, v.reduced = min(v.Strict.Feasibility, sure.Feasibility), &inner.Strict
	}
	return v, nil
}

// noWayBack is the least error by which a point is ranked if it solves only the reduced problem.
const noWayBack = 2 * OptimalError

// rankingErrors returns the errors by which to rank a point.
func (v Verdict) rankingErrors() problem.Errors {
	if v.reduced == nil || v.Errors.Worst() <= InaccurateError {
		return v.Strict
	}
	return larger(*v.reduced, problem.Errors{Stationarity: noWayBack})
}

func (j *judge) mayHaveFaces() bool {
	return j.given.Class != problem.Nonlinear && len(j.given.Blocks) > 0
}
