package lowrank

import (
	"math"
	"slices"

	"github.com/labrun-opt/labrun/core/host/form"
	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/linalg/factor"
	"github.com/labrun-opt/labrun/core/problem"
)

// bound is a Cholesky factorisation of S + faceWeight·V·V' + shift·I. It proves that the slack is nearly semidefinite, and finds where it is not.
type bound struct {
	factors           factor.Cholesky
	lower             linalg.Sym
	ofFaces           []float64 // V·V', laid out as lower
	inLower           []int     // where that stores each entry of the slack, or its mirror image
	shift, faceWeight float64
	share             float64 // the first shift to try, over the slope
	tight             bool    // a smaller shift has failed

	entries, factorWork float64
}

// newBound takes the entries of V·V'.
func newBound(slack pattern, ofFaces []linalg.Entry) bound {
	n := slack.Rows
	b := bound{share: firstShare}
	if isNearlyFull(n, len(slack.Val)+2*len(ofFaces)) {
		b.lower = linalg.NewSym(n)
		for _, e := range ofFaces {
			b.lower.Matrix().Row(int(max(e.Row, e.Col)))[min(e.Row, e.Col)] += e.Val
		}
	} else {
		b.lower = linalg.SparseSym(n, slices.Concat(slack.positions(), ofFaces))
	}
	b.ofFaces = slices.Clone(b.lower.Val)
	for k := range int32(n) {
		for _, l := range slack.Row[slack.Ptr[k]:slack.Ptr[k+1]] {
			i, j := max(k, l), min(k, l)
			at := int(i)*n + int(j)
			if !b.lower.IsDense() {
				at, _ = slices.BinarySearch(b.lower.Row[b.lower.Ptr[j]:b.lower.Ptr[j+1]], i)
				at += int(b.lower.Ptr[j])
			}
			b.inLower = append(b.inLower, at)
		}
	}
	b.entries, b.factorWork = factorCost(b.lower)
	return b
}

// checkSlack finds a shift that is small and makes the slack definite. It reports false if the slack is not finite.
func (s *solver) checkSlack() (bool, error) {
	b := &s.bound
	b.shift, b.tight = max(b.share*s.slope, leastShift), false
	for ; linalg.Finite(b.shift); b.shift, b.tight = shiftGrowth*b.shift, true {
		if err := s.Err(); err != nil {
			return false, err
		}
		if definite, err := s.factor(); definite || err != nil {
			if b.share /= 2; b.tight {
				b.share = min(b.shift/s.slope/2, mostShare)
			}
			return definite, err
		}
	}
	return false, nil
}

// factor tries the shift. The weight of the faces is as large as it can be while it adds less to the errors than the shift or Z do, and its rounding stays below the shift.
func (s *solver) factor() (definite bool, err error) {
	b, f := &s.bound, &s.faces
	if b.faceWeight = mostFaceWeight * b.shift; linalg.NormInf(f.e.Data) > 0 {
		e := linalg.Norm2(f.e.Data)
		b.faceWeight = min(b.faceWeight, max(b.shift*s.size*s.size/(4*e*e), 2*(linalg.Norm2(f.z.Data)/e+f.stiffness)))
	}
	linalg.Combine(b.lower.Val, b.faceWeight, b.ofFaces, 0, b.ofFaces)
	for k, at := range b.inLower {
		b.lower.Val[at] = s.slack.Val[k] + b.faceWeight*b.ofFaces[at]
	}
	s.Progress.Factorisations++
	s.work += b.factorWork
	return b.factors.Factor(b.lower, func(_ int, entry float64) float64 { return entry + b.shift })
}

// solveShifted multiplies each column of u some times by the inverse of the matrix that was last factored.
func (s *solver) solveShifted(u linalg.Matrix, times int) error {
	columns := linalg.NewMatrix(u.Cols, u.Rows)
	linalg.Transpose(u, columns)
	for j := range u.Cols {
		if err := s.Err(); err != nil {
			return err
		}
		for range times {
			s.bound.factors.Solve(columns.Row(j))
		}
	}
	linalg.Transpose(columns, u)
	s.work += float64(times*u.Cols) * solveWork(u.Rows, s.bound.entries)
	return nil
}

// point returns the x of the checked slack. The variables of the spheres take up the shift, and so keep it feasible in their rows.
func (s *solver) point() []float64 {
	x := slices.Clone(s.start)
	set := func(i int, value float64) { x[i] = s.objectiveUnit * s.weight[i] * value }
	for k, i := range s.others {
		set(i, s.estimate[k])
	}
	for k, b := range s.spheres {
		set(b.variable, s.multiples[k]+s.bound.shift)
	}
	for _, i := range s.faces.variables {
		set(i, s.bound.faceWeight)
	}
	return x
}

// complementarity returns <S, Y>, without the weight of the faces and the shift.
func (l *lagrangian) complementarity() float64 {
	f := &l.faces
	return linalg.Dot(l.gradient.Data, l.r.Data) - linalg.Dot(f.z.Data, f.e.Data) - f.stiffness*linalg.Dot(f.e.Data, f.e.Data)
}

// measure returns the DIMACS errors at that point.
func (s *solver) measure(x []float64) (at form.Measure) {
	b, e := &s.bound, s.faces.e
	for k, i := range s.others {
		at.Gradient = math.Hypot(at.Gradient, s.residual[k]/s.weight[i])
	}
	for k, i := range s.faces.variables {
		at.Gradient = math.Hypot(at.Gradient, linalg.Dot(e.Row(k), e.Row(k))/s.weight[i])
	}
	slack := s.objectiveUnit * (s.complementarity() + b.shift*float64(s.spheres.covered()))
	gap, objective := slack-s.objectiveUnit*linalg.Dot(s.estimate, s.residual), linalg.Dot(s.cost, x)
	slack += s.objectiveUnit * b.faceWeight * linalg.Dot(e.Data, e.Data)
	size := 1 + math.Abs(objective) + math.Abs(objective-gap)
	at.Errors = problem.Errors{Stationarity: at.Gradient / (1 + linalg.NormInf(s.cost)), Gap: gap / size, Complementarity: slack / size}
	if at.Lagrangian = objective - slack; s.openUnit > 0 {
		s.Model.SetViolation(&at, b.shift*s.objectiveUnit/s.openUnit)
	}
	return at
}
