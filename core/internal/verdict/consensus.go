package verdict

import (
	"math"
	"slices"

	"github.com/labrun-opt/labrun/core/host/form"
	"github.com/labrun-opt/labrun/core/linalg"
)

// seeker moves a point by constraint consensus, which uses the slopes of the violated constraints alone. Their sizes do not matter, so it crosses flat ground.
type seeker struct {
	m      *form.Model
	p      *form.Point
	excess form.BlockDiag
	size   []float64 // the unit of each variable's moves
	slight float64   // a violation that is nothing beside the one to be removed
}

func newSeeker(m *form.Model) seeker {
	return seeker{m: m, p: m.NewPoint(), excess: m.NewBlockDiag(), size: make([]float64, m.N)}
}

// blame lists the variables of the constraints that x violates, or all if one is a block. Moving others would only violate more.
func (s *seeker) blame(x []float64) (variables []int, err error) {
	copy(s.p.X, x)
	if err := s.m.Evaluate(s.p); err != nil {
		return nil, err
	}
	s.slight = OptimalError * s.m.Violation(s.p)
	c, inBlock := s.p.C, s.m.PositivePart(1, form.BlockDiag{Matrix: s.p.C.Matrix}) > s.slight
	blamed := slices.Repeat([]bool{inBlock}, s.m.N)
	for i, value := range slices.Concat(c.Scalar, c.Equality) {
		if value > s.slight || i >= len(c.Scalar) && value < -s.slight {
			row, _ := s.m.Jacobian.Column(i)
			for _, j := range row {
				blamed[j] = true
			}
		}
	}
	for j, is := range blamed {
		if is {
			variables = append(variables, j)
		}
	}
	return variables, nil
}

// seek makes the move and then some of its own, none longer than reach, and reports whether they lead to a feasible point.
func (s *seeker) seek(move []float64, reach float64, isFeasible func() (bool, error)) (bool, error) {
	const mostMoves = 30
	for range mostMoves {
		if moved, err := s.advance(move); !moved {
			return false, err
		}
		if found, err := isFeasible(); found || err != nil {
			return found, err
		}
		if err := s.m.Differentiate(s.p.X); err != nil {
			return false, err
		}
		if move = s.consensus(reach); !(linalg.NormInf(move) > 0) {
			break
		}
	}
	return false, nil
}

// advance shortens a move until the problem is defined at its end.
func (s *seeker) advance(move []float64) (moved bool, err error) {
	from := slices.Clone(s.p.X)
	for share := 1.0; share > 1e-3; share /= 4 {
		for i, v := range from {
			s.p.X[i] = s.within(i, v, share*move[i])
		}
		if err := s.m.Evaluate(s.p); err != nil || s.m.Undefined(s.p) == "" {
			return err == nil, err
		}
	}
	return false, nil
}

// within moves variable i from v, but stops short of its bounds: a product is flat on them.
func (s *seeker) within(i int, v, move float64) float64 {
	const share = 0.99
	if len(s.m.Source.X) == 0 {
		return v + move
	}
	b := s.m.Source.X[i]
	v = min(max(v, b.Lower), b.Upper)
	return v + min(max(move, share*(b.Lower-v)), share*(b.Upper-v))
}

// consensus gives each variable the mean of the moves that the violated constraints ask of it. An equality asks for the
// projection on its linearisation, and an inequality for the reflection in it, which ends inside and not on the boundary.
func (s *seeker) consensus(reach float64) []float64 {
	m, c := s.m, s.p.C
	sum, votes := make([]float64, m.N), make([]float64, m.N)
	vote := func(excess float64, variables []int32, gradient []float64) {
		gradient = slices.Clone(gradient)
		for k, i := range variables {
			gradient[k] *= s.size[i]
		}
		largest, squares := linalg.NormInf(gradient), 0.0
		for _, g := range gradient {
			squares += (g / largest) * (g / largest) // as g² may underflow
		}
		length := min(max(excess/largest/squares, -reach), reach)
		for k, g := range gradient {
			if i := variables[k]; g != 0 {
				sum[i], votes[i] = sum[i]-length*g/largest, votes[i]+1
			}
		}
	}
	for i, g := range c.Scalar {
		if variables, gradient := m.Jacobian.Column(i); g > 0 {
			vote(2*g, variables, gradient)
		}
	}
	for j, h := range c.Equality {
		if variables, gradient := m.Jacobian.Column(len(c.Scalar) + j); math.Abs(h) > s.slight/1000 {
			vote(h, variables, gradient)
		}
	}
	if m.Blocks() > 0 {
		// The blocks vote as one constraint: the norm of their positive part.
		s.excess.Copy(form.BlockDiag{Matrix: c.Matrix})
		m.ClipNegative(s.excess)
		gradient, all := make([]float64, m.N), make([]int32, m.N)
		for i := range all {
			all[i] = int32(i)
		}
		m.AddAdjoint(1, s.excess, gradient)
		vote(2*s.excess.Dot(s.excess), all, gradient)
	}
	for i, count := range votes {
		sum[i] *= s.size[i] / max(count, 1)
	}
	return sum
}
