package check

import (
	"errors"
	"fmt"

	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/slot"
)

var _ = contract(slot.DirectionSlot, checkDirection)

func checkDirection(s *suite) {
	s.samples = append(s.samples, quadraticProgram())
	run := func(property string, test func(*probe, slot.Direction)) {
		s.run(property, func(p *probe) { test(p, instance(p, slot.DirectionSlot)) })
	}
	run("T and S are positive definite, and sym(S·X·T) = W", func(p *probe, d slot.Direction) {
		for _, least := range []float64{0.5, 1e-4, 2} { // with 2, both are multiples of I
			at := p.iterate(func(n int) (x, w linalg.Sym) { return p.symmetric(n, least, 2), p.symmetric(n, least, 2) })
			p.wantLinearized(at, p.linearize(d, at))
		}
	})
	run("Q is symmetric, and T and S last through SecondOrder", func(p *probe, d slot.Direction) {
		at := p.iterate(func(n int) (x, w linalg.Sym) { return p.symmetric(n, 0.1, 2), p.symmetric(n, 0.3, 5) })
		l := p.linearize(d, at)
		before := fmt.Sprint(l)
		for _, x := range at.x {
			at.dX, at.dW = append(at.dX, p.symmetric(x.N, -1, 0.5)), append(at.dW, p.symmetric(x.N, -2, 1))
		}
		if p.secondOrder(d, at); fmt.Sprint(l) != before {
			p.failf("SecondOrder has changed the T or S that Linearize returned")
		}
	})
	run("where all matrices commute, Q = X⁻¹·dX·dW", commutingSecondOrder)
}

// iterate is a slot.Blocks. The steps are nil before the predictor.
type iterate struct {
	x, z, w, dX, dW []linalg.Sym
}

func (p *probe) iterate(draw func(n int) (x, w linalg.Sym)) *iterate {
	at := &iterate{}
	for _, n := range []int{3, 2, 5} {
		x, w := draw(n)
		at.x, at.z, at.w = append(at.x, x), append(at.z, inverse(x)), append(at.w, w)
	}
	return at
}

func (at *iterate) Slack() ([]linalg.Sym, error)          { return at.x, nil }
func (at *iterate) Inverse() ([]linalg.Sym, error)        { return at.z, nil }
func (at *iterate) Multiplier() ([]linalg.Sym, error)     { return at.w, nil }
func (at *iterate) SlackStep() ([]linalg.Sym, error)      { return predicted(at.dX) }
func (at *iterate) MultiplierStep() ([]linalg.Sym, error) { return predicted(at.dW) }

func predicted(step []linalg.Sym) ([]linalg.Sym, error) {
	if step == nil {
		return nil, errors.New("the steps are known only during SecondOrder")
	}
	return step, nil
}

func (p *probe) linearize(d slot.Direction, at *iterate) slot.Linearization {
	l := mustCall(p, "X, X⁻¹ or W", at, func() (slot.Linearization, error) { return d.Linearize(at) })
	p.must(slot.CheckDirectionLinearize(at, l))
	return l
}

func (p *probe) secondOrder(d slot.Direction, at *iterate) []linalg.Sym {
	q := mustCall(p, "the iterate or its steps", at, func() ([]linalg.Sym, error) { return d.SecondOrder(at) })
	p.must(slot.CheckDirectionSecondOrder(at, q))
	for _, part := range q {
		p.mustBeSymmetric("Q", part, part.N)
	}
	return q
}

func (p *probe) wantLinearized(at *iterate, l slot.Linearization) {
	for k, w := range at.w {
		for i, m := range []linalg.Sym{l.T[k], l.S[k]} {
			name := "TS"[i : i+1]
			p.mustBeSymmetric(name, m, w.N)
			if least, ok := definite(m, 0); !ok {
				p.failf("λmin(%s) = %.4g, so the Newton matrix need not be positive definite", name, least)
			}
		}
		if gap := distance(symmetricProduct(l.S[k], at.x[k], l.T[k]).Val, w.Val); !(gap <= 1e-6) {
			p.failf("for a block of order %d, ‖sym(S·X·T) - W‖/‖W‖ = %.4g, so the steps do not aim at the central path", w.N, gap)
		}
	}
}

// commutingSecondOrder uses that all directions agree there, as in a linear program.
func commutingSecondOrder(p *probe, d slot.Direction) {
	shifted := func(a linalg.Sym, by float64) linalg.Sym {
		a = a.Clone()
		a.Matrix().AddDiagonal(by)
		return a
	}
	at := p.iterate(func(n int) (x, w linalg.Sym) {
		x = p.symmetric(n, 0.2, 2)
		return x, inverse(shifted(x, 1))
	})
	p.linearize(d, at)
	for k, x := range at.x {
		at.dX, at.dW = append(at.dX, shifted(x, -1.5)), append(at.dW, shifted(at.w[k], -2))
	}
	for k, q := range p.secondOrder(d, at) {
		switch gap := distance(q.Val, symmetricProduct(at.z[k], at.dX[k], at.dW[k]).Val); {
		case linalg.NormInf(q.Val) == 0:
			p.warnf("Q is 0, so a corrector gains nothing from the predictor's steps")
		case !(gap <= 1e-6):
			p.failf("for a block of order %d, Q differs from it by %.4g of its norm", q.N, gap)
		}
	}
}
