package check

import (
	"fmt"
	"slices"

	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/core/linalg"
)

// mover is a multiplier update or a restriction: both move old multipliers towards a target.
type mover func(old, target core.Multipliers, kktError float64) (core.Multipliers, error)

var _ = contract(core.MultiplierSlot, checkMultiplierUpdate)

func checkMultiplierUpdate(s *suite) {
	checkMover(s, "the estimate", func(p *probe) mover {
		update := instance(p, core.MultiplierSlot)
		return func(old, estimate core.Multipliers, kktError float64) (core.Multipliers, error) {
			return update.Update(old, estimate, progress(1, kktError))
		}
	})
}

var _ = contract(core.RestrictionSlot, checkRestriction)

func checkRestriction(s *suite) {
	create := func(p *probe) mover {
		restriction := instance(p, core.RestrictionSlot)
		return func(old, next core.Multipliers, _ float64) (core.Multipliers, error) {
			return restriction.Restrict(old, next)
		}
	}
	checkMover(s, "the proposal", create)
	s.run("no multiplier changes by a larger factor than proposed", func(p *probe) {
		for _, factor := range []float64{1e-3, 1, 1e3} {
			old, next := p.multipliers(1), p.multipliers(factor)
			from, proposed := blocksOf(old), blocksOf(next)
			for k, u := range blocksOf(p.move(create(p), old, next, 1)) {
				allowed, got := append(ratios(proposed[k], from[k]), 1), ratios(u, from[k])
				if least, most := slices.Min(allowed), slices.Max(allowed); !(got[0] >= least*(1-1e-6) && got[u.N-1] <= most*(1+1e-6)) {
					p.failf("%s changes by factors from %.4g to %.4g, where only %.4g to %.4g were proposed", nameOf(u), got[0], got[u.N-1], least, most)
				}
			}
		}
	})
}

func checkMover(s *suite, target string, create func(*probe) mover) {
	s.run("the multipliers stay positive definite", func(p *probe) {
		move := create(p)
		for _, factor := range []float64{1, 1e-6, 1e6, 0.1, 10} {
			for _, kktError := range []float64{1, 1e-6} {
				p.wantPositive(p.move(move, p.multipliers(1), p.multipliers(factor), kktError), fmt.Sprintf("when %s is about %g times the old multipliers", target, factor))
			}
		}
	})
	s.run("the multipliers of a solution are a fixed point", func(p *probe) {
		old := p.multipliers(1)
		from := blocksOf(old)
		for k, u := range blocksOf(p.move(create(p), old, old.Clone(), 0)) {
			if gap := distance(u.Val, from[k].Val); gap > 1e-6 {
				p.failf("the KKT error is 0 and %s equals the old multipliers, yet %s changes by %.4g of its norm", target, nameOf(u), gap)
			}
		}
	})
	s.run("the multipliers move towards "+target, func(p *probe) {
		for _, factor := range []float64{0.8, 1.25} {
			old := p.multipliers(1)
			aim := old.Clone()
			for _, u := range blocksOf(aim) {
				linalg.Scale(factor, u.Val)
			}
			from, to := blocksOf(old), blocksOf(aim)
			for k, u := range blocksOf(p.move(create(p), old, aim, 0)) {
				if left := distance(u.Val, to[k].Val) / distance(from[k].Val, to[k].Val); !(left < 1-1e-9) {
					p.failf("%s is %g times the old multipliers, and %s ends %.4g times as far from it as it began", target, factor, nameOf(u), left)
				}
			}
		}
	})
	s.run("a problem may lack scalar or matrix inequalities", func(p *probe) {
		old, aim := p.multipliers(1), p.multipliers(2)
		p.move(create(p), core.Multipliers{Scalar: old.Scalar}, core.Multipliers{Scalar: aim.Scalar}, 1)
		p.move(create(p), core.Multipliers{Matrix: old.Matrix}, core.Multipliers{Matrix: aim.Matrix}, 1)
		p.move(create(p), core.Multipliers{}, core.Multipliers{}, 1)
	})
}

// multipliers returns random ones of about the given size. No two draws commute.
func (p *probe) multipliers(size float64) core.Multipliers {
	m := core.Multipliers{Scalar: p.vector(4), Matrix: []linalg.Sym{p.symmetric(4, size/50, 4*size), p.symmetric(2, size/2, size)}}
	for i, v := range m.Scalar {
		m.Scalar[i] = size * (1 + 0.9*v)
	}
	return m
}

func (p *probe) move(move mover, old, target core.Multipliers, kktError float64) core.Multipliers {
	next := mustCall(p, "the multipliers", []core.Multipliers{old, target}, func() (core.Multipliers, error) { return move(old, target, kktError) })
	p.mustBeLike(next, old)
	return next.Clone()
}

func (p *probe) mustBeLike(m, like core.Multipliers) {
	p.must(linalg.CheckLength("the list of scalar multipliers", len(m.Scalar), len(like.Scalar)))
	p.must(linalg.CheckLength("the list of matrix multipliers", len(m.Matrix), len(like.Matrix)))
	for k, u := range m.Matrix {
		p.mustBeSymmetric("a matrix multiplier", u, like.Matrix[k].N)
	}
}

func (p *probe) wantPositive(m core.Multipliers, when string) {
	for _, u := range m.Scalar {
		if !(u > 0 && linalg.Finite(u)) {
			p.failf("%s, a scalar multiplier becomes %.4g", when, u)
		}
	}
	for _, u := range m.Matrix {
		if least, ok := definite(u, 0); !ok {
			p.failf("%s, %s gets the eigenvalue %.4g", when, nameOf(u), least)
		}
	}
}

// blocksOf views the scalar multipliers as matrices of order 1.
func blocksOf(m core.Multipliers) []linalg.Sym {
	var blocks []linalg.Sym
	for i := range m.Scalar {
		blocks = append(blocks, linalg.Sym{N: 1, Val: m.Scalar[i : i+1]})
	}
	return append(blocks, m.Matrix...)
}

func nameOf(u linalg.Sym) string {
	if u.N == 1 {
		return "a scalar multiplier"
	}
	return fmt.Sprintf("a matrix multiplier of order %d", u.N)
}

// ratios returns the eigenvalues of old⁻¹·u, for a positive definite old.
func ratios(u, old linalg.Sym) []float64 {
	l, ratio := old.Clone().Matrix(), u.Clone().Matrix()
	linalg.Cholesky(l)
	linalg.SolveLeft(l, linalg.Plain, ratio)
	linalg.SolveRight(l, linalg.Transposed, ratio)
	return linalg.Eigenvalues(ratio)
}
