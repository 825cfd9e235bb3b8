package sequential

import (
	"math"

	"github.com/labrun-opt/labrun/core/linalg"
)

// penalty is what violations cost, in the subproblems and in the merit function.
type penalty struct {
	affine    []bool
	price     float64 // of the largest eigenvalue of a linearised constraint, in the units
	restoring bool    // the last subproblem paid it

	// Otherwise the merit function weighs a constraint by a matrix just above its multiplier. That is as exact,
	// and does not refuse steps for a violation in directions where it hardly matters.
	weights, roots []linalg.Sym

	margins        [][]float64 // on the diagonal of each inequality
	margin         float64     // the share of them that is in force
	firstObjective float64     // its unit at the start
}

func (p *penalty) priceOf(k int) float64 {
	if p.affine[k] {
		return affinePrice * p.price
	}
	return p.price
}

func (s *search) violation(m *model, k int) float64 {
	return positivePart(scaled(1, m.values[k], s.units.rows[k]))
}

// total is the violation of the affine constraints, or of the others.
func (s *search) total(m *model, affine bool) (sum float64) {
	for k := range m.values {
		if s.affine[k] == affine {
			sum += s.violation(m, k)
		}
	}
	return sum
}

// debt is the violation in multiples of the price.
func (s *search) debt(m *model) float64 { return s.total(m, false) + affinePrice*s.total(m, true) }

func (s *search) merit(m *model) float64 {
	if s.restoring {
		return m.f + s.price*s.debt(m)
	}
	sum := m.f
	for k, root := range s.roots {
		a, half := scaled(1, m.values[k], s.units.rows[k]).Matrix(), linalg.NewMatrix(root.N, root.N)
		linalg.Gemm(1, root.Matrix(), linalg.Plain, a, linalg.Plain, 0, half)
		linalg.Gemm(1, half, linalg.Plain, root.Matrix(), linalg.Plain, 0, a)
		for _, e := range linalg.Eigenvalues(a) {
			sum += max(e, 0)
		}
	}
	return sum
}

// predicted is the merit function of the model after a step.
func (s *search) predicted(t *step) float64 {
	if s.restoring {
		return t.objective + s.price*t.debt
	}
	return t.objective
}

// steer solves the subproblem at the iterate, and again if the price was so low that the step adds to the violation.
func (s *search) steer() (*step, error) {
	for try := 0; ; try++ {
		t, err := s.solve(s.here, s.radius)
		if t == nil || try == 2 || t.debt <= max(s.debt(s.here), 1e-4*s.radius) || !s.raise(10) {
			return t, err
		}
	}
}

// demand is the least price at which the multiplier w of constraint k can be afforded.
func (s *search) demand(k int, w linalg.Sym) float64 {
	if k >= len(s.form.Scalar)+len(s.form.Matrix) {
		return w.Val[0]
	}
	return w.Matrix().Trace()
}

// weigh fits the merit function to the multipliers of a step. A weight at most halves, which works against cycles.
func (s *search) weigh(t *step) {
	old := s.weights
	s.restoring, s.weights, s.roots = false, nil, nil
	for k, w := range t.weights {
		s.restoring = s.restoring || s.demand(k, w) > 0.99*s.priceOf(k) && t.left[k] > noise/100
		weight, rows := w.Clone(), s.units.rows[k]
		linalg.Scale(1.1, weight.Val)
		weight.Matrix().AddDiagonal(leastWeight * s.units.objective)
		for at := 0; old != nil && at < len(weight.Val); at++ {
			weight.Val[at] += old[k].Val[at] / (2 * rows[at/w.N] * rows[at%w.N])
		}
		s.weights = append(s.weights, scaled(1, weight, rows))
		s.roots = append(s.roots, mapEigenvalues(weight, func(e float64) float64 { return math.Sqrt(max(e, 0)) }))
	}
	if s.restoring {
		s.weights = nil
	}
}

// reprice raises the price while steps leave much of the violation for the sake of the objective, and otherwise lets it fall towards the multipliers.
func (s *search) reprice(t *step) {
	if s.restoring {
		debt := s.debt(s.here)
		eager := s.price*(debt-t.debt) > 10*math.Abs(t.objective-s.here.f) && s.distance(t.point(t.answer.X)) > 0.9*s.radius
		if t.debt > debt/10 && !eager {
			s.raise(3)
		}
		return
	}
	most := 0.0
	for k, w := range t.weights {
		most = max(most, s.demand(k, w)/s.priceOf(k))
	}
	s.price = max(s.price*min(1, max(5*most, 0.1)), s.Price*s.units.objective)
}

func (s *search) raise(factor float64) bool {
	if s.price > mostPrice*s.units.objective || s.price*s.margin > marginPrice*s.firstObjective {
		return false
	}
	s.price *= factor
	return true
}
