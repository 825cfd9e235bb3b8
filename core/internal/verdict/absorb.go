package verdict

import (
	"math"
	"slices"

	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/problem"
)

// polish mends a solution of a linear SDP that only the DIMACS error of stationarity holds back. It returns the better of the two.
func (j *judge) polish(v Verdict) (Verdict, error) {
	mended, err := j.absorb(v.Solution)
	if err != nil {
		return v, err
	}
	if again, err := j.assess(mended); err != nil || again.Strict.Worst() < v.Strict.Worst() {
		return again, err
	}
	return v, nil
}

// absorb moves the residual of each variable into its bound's multiplier, or an entry of a matrix multiplier that acts on no other variable.
// The DIMACS errors weigh all variables alike, so one with large coefficients needs more digits than a method in balanced
// units gives, or than its largest multipliers hold. Of the entries that hardly notice the change, the smallest holds the most.
func (j *judge) absorb(s problem.Solution) (problem.Solution, error) {
	const unnoticed = 1e-2
	residual, err := j.residual(s)
	if err != nil {
		return s, err
	}
	type entry struct {
		linalg.Entry
		w    linalg.Sym
		room float64
	}
	chosen := make([]entry, len(s.X))
	s.Blocks = slices.Clone(s.Blocks)
	for k := range s.Blocks {
		b, users := j.given.Blocks[k], map[[2]int32]int{}
		for _, e := range b.Linear.Entries {
			users[[2]int32{e.Row, e.Col}]++
		}
		for side := range b.Sides {
			w := s.Blocks[k].Side(side)
			if *w = w.Clone(); w.N == 0 || !w.IsDense() {
				continue
			}
			for i, e := range b.Linear.Entries {
				e.Val *= side.Sign * e.Multiplicity()
				room := math.Abs(e.Val) * math.Sqrt(w.At(int(e.Row), int(e.Row))*w.At(int(e.Col), int(e.Col)))
				if users[[2]int32{e.Row, e.Col}] == 1 && unnoticed*room > math.Abs(residual[i]) && (chosen[i].room == 0 || room < chosen[i].room) {
					chosen[i] = entry{e, *w, room}
				}
			}
		}
	}
	s.Bounds = slices.Clone(s.Bounds)
	for i, e := range chosen {
		if len(s.Bounds) > 0 && unnoticed*math.Abs(s.Bounds[i]) > math.Abs(residual[i]) && (e.room == 0 || math.Abs(s.Bounds[i]) < e.room) {
			s.Bounds[i] -= residual[i]
		} else if e.room > 0 {
			w := e.w.Matrix()
			w.Row(int(e.Row))[e.Col] -= residual[i] / e.Val
			w.Row(int(e.Col))[e.Row] = w.Row(int(e.Row))[e.Col]
		}
	}
	return s, nil
}

// residual returns the gradient of the Lagrangian to the judge's last digit: it is what bounds that fixed all variables would take up.
func (j *judge) residual(s problem.Solution) ([]float64, error) {
	fixed, given := *j.given, s.Bounds
	fixed.X, s.Bounds = make([]problem.Bound, len(s.X)), make([]float64, len(s.X))
	copy(s.Bounds, given)
	err := fixed.SetFixedMultipliers(s, true)
	linalg.Scale(-1, s.Bounds)
	if len(given) > 0 {
		linalg.Axpy(1, given, s.Bounds)
	}
	return s.Bounds, err
}
