package verdict

import (
	"fmt"
	"math"

	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/problem"
)

// contradiction returns the proof of infeasibility that some multipliers lead to, in the given problem or else in the reduced one.
func (j *judge) contradiction(candidate problem.Solution) (problem.Solution, bool, error) {
	proof, proved, err := j.given.Contradiction(candidate)
	if proved || err != nil || j.faces == nil {
		return proof, proved, err
	}
	return j.faces.contradiction(candidate)
}

func (f *faces) contradiction(candidate problem.Solution) (problem.Solution, bool, error) {
	if f.reduced == nil {
		return f.Contradiction(candidate.X), true, nil
	}
	projected, err := f.Project(candidate, true)
	if err != nil {
		return candidate, false, err
	}
	proof, proved, err := f.reduced.contradiction(projected)
	if !proved || err != nil {
		return candidate, false, err
	}
	return f.Proof(proof), true, nil
}

// improvingRay returns the ray that d leads to, in the given problem or else in the reduced one. Either shows that there are no multipliers.
func (j *judge) improvingRay(d []float64) ([]float64, error) {
	var reduced []float64
	if f := j.faces; f != nil && f.reduced != nil {
		var err error
		if reduced, err = f.reduced.improvingRay(f.Direction(d)); reduced == nil {
			return nil, err // as a ray of the given problem would be one here
		}
	}
	if ray, err := j.given.ImprovingRay(j.start, d); ray != nil || err != nil {
		return ray, err
	}
	return reduced, nil
}

// settle completes the verdict on a run that has found a ray, or nil.
func (j *judge) settle(v *Verdict, ray []float64) (err error) {
	if !j.mayHaveFaces() {
		return nil
	}
	if v.Status == Unbounded {
		if doubtful, err := j.doubtsRay(v); doubtful || err != nil {
			v.withholdUnbounded()
			return err
		}
	}
	if v.doubt != "" && v.Status != Infeasible {
		v.Message += "; the problem seems ill-posed: " + v.doubt
	}
	switch f := j.faces; {
	case f == nil || v.Status == Optimal:
	case f.reduced == nil:
		v.Status, v.Proof, v.Message, v.Solution = Infeasible, Certificate, Contradicted.message, f.Contradiction(v.Solution.X)
		v.Objective, v.Errors, err = f.given.Judge(v.Solution)
	case ray != nil && (v.Status == Unbounded || v.reduced != nil && v.reduced.Feasibility <= RayFeasibility):
		err = f.settleRay(v, ray)
	case v.Status != Infeasible && v.Status != Unbounded:
		slack, multipliers := f.Rows()
		v.Message += fmt.Sprintf("; the problem is ill-posed: rows must vanish, %d in its matrices and %d in their multipliers", slack, multipliers)
		if v.reduced != nil && v.reduced.Worst() <= noWayBack {
			v.Message += "; the point solves it without those rows, but with them the variables or multipliers grow beyond what floating point can check"
		}
	}
	return err
}

// doubtsRay examines the point from which a ray starts. A ray holds only to rounding, and on the boundary of a face that is enough to find one where there is none.
func (j *judge) doubtsRay(v *Verdict) (bool, error) {
	if err := j.heedGrowth(v, math.Inf(1)); v.doubt != "" || err != nil {
		return true, err
	}
	for j.faces != nil && j.faces.reduced != nil {
		j = j.faces.reduced
	}
	oblique, err := j.oblique()
	return oblique != nil && !oblique.Carries(v.Solution.X), err
}

func (v *Verdict) withholdUnbounded() {
	v.Status, v.Proof, v.Ray = Stalled, "", nil
	v.Message = "the problem is ill-posed: no multipliers exist, but no strictly feasible point was found to prove it unbounded"
}

// settleRay turns a ray of the reduced problem into one of the given problem, or else does without.
func (f *faces) settleRay(v *Verdict, ray []float64) error {
	feasible := v.Status == Unbounded
	own, err := f.given.ProvesRay(f.reduced.start, ray)
	if !own && err == nil {
		ray = f.Ray(ray)
		own, err = f.given.ProvesRay(f.reduced.start, ray)
	}
	switch {
	case feasible && own:
		linalg.Combine(v.Ray, 1/linalg.Norm2(ray), ray, 0, v.Ray)
	case v.reduced == nil:
		v.withholdUnbounded()
	default:
		v.Status, v.Proof, v.Ray = Unbounded, Certificate, nil
		v.Message = "the problem is ill-posed: without the rows that vanish or that variables without a cost can satisfy, it has a strictly feasible point and an improving ray"
		if !feasible {
			v.Message += "; the point leaves some of those rows violated, as the variables would be too large for floating point"
		}
	}
	return err
}
