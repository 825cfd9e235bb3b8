package check

import (
	"cmp"
	"math"
	"slices"

	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/core/linalg"
)

var _ = contract(core.PenaltySlot, checkPenalty)

func checkPenalty(s *suite) {
	s.run("φ(0) = 0", func(p *probe) {
		if value := p.phi([]float64{0}).Value[0]; !near(value, 0, 1e-12) {
			p.failf("φ(0) = %.7g, so the penalty moves the boundary of the constraint", value)
		}
	})
	s.run("φ′(0) = 1", func(p *probe) {
		if slope := p.phi([]float64{0}).D1[0]; !near(slope, 1, 1e-12) {
			p.failf("φ′(0) = %.13g, so the update u·φ′ changes the multiplier of an active constraint even at the solution", slope)
		}
	})
	s.run("φ is finite up to its pole, and +Inf from there on", penaltyDomain)
	s.run("φ′ agrees with differences of φ", func(p *probe) {
		compareWithDifferences(p, "φ′", "φ", func(phi core.Phi) (f, derivative []float64) { return phi.Value, phi.D1 })
	})
	s.run("φ″ agrees with differences of φ′", func(p *probe) {
		compareWithDifferences(p, "φ″", "φ′", func(phi core.Phi) (f, derivative []float64) { return phi.D1, phi.D2 })
	})
	s.run("φ is increasing and strictly convex", penaltyShape)
	s.run("φ′(-∞) = 0 and φ′ is unbounded", penaltyLimits)
	s.run("each result depends on its own argument alone", penaltyIsEntrywise)
}

// phi evaluates a new instance.
func (p *probe) phi(t []float64) core.Phi { return p.evaluate(instance(p, core.PenaltySlot), t) }

func (p *probe) evaluate(penalty core.ScalarPenalty, t []float64) core.Phi {
	phi := mustCall(p, "t", t, func() (core.Phi, error) { return penalty.Eval(t) })
	p.must(linalg.CheckLength("φ", len(phi.Value), len(t)))
	p.must(linalg.CheckLength("φ′", len(phi.D1), len(t)))
	p.must(linalg.CheckLength("φ″", len(phi.D2), len(t)))
	return core.Phi{Value: slices.Clone(phi.Value), D1: slices.Clone(phi.D1), D2: slices.Clone(phi.D2), Pole: phi.Pole}
}

// arguments ascend from about -100 to 100, and are dense near 0, where pieces are joined.
// They avoid round numbers, at which a second derivative may jump.
func arguments() []float64 {
	t := make([]float64, 1061)
	for i := range t {
		t[i] = math.Sinh((float64(i) - 530.37) / 100)
	}
	return t
}

// outwards orders the indices of arguments by their distance from 0, so that
// the first counterexample is a plain one.
func outwards(t []float64) []int {
	order := make([]int, len(t))
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(i, j int) int { return cmp.Compare(math.Abs(t[i]), math.Abs(t[j])) })
	return order
}

func penaltyDomain(p *probe) {
	t := slices.Concat([]float64{-1e12, -1e6, -1e3}, arguments(), []float64{1e3, 1e6})
	phi := p.phi(t)
	for _, i := range outwards(t) {
		outside := math.IsInf(phi.Value[i], 1)
		switch {
		case phi.Pole > 0 && t[i] >= phi.Pole && !outside:
			p.failf("the pole is declared at %g, but φ(%.4g) = %.7g", phi.Pole, t[i], phi.Value[i])
		case !outside && !(linalg.Finite(phi.Value[i]) && linalg.Finite(phi.D1[i]) && linalg.Finite(phi.D2[i])):
			p.failf("at t = %.4g, φ = %g, φ′ = %g and φ″ = %g; outside the domain φ must be +Inf", t[i], phi.Value[i], phi.D1[i], phi.D2[i])
		case outside && (t[i] < 0 || t[i] < phi.Pole):
			p.failf("φ(%.4g) = +Inf, though that is inside the domain", t[i])
		case outside && !(phi.Pole > 0):
			p.warnf("φ(%.4g) = +Inf, but no pole is declared, so steps will not keep clear of it", t[i])
		}
	}
}

// compareWithDifferences wants the derivative between the two one-sided quotients, as
// it is even where it jumps or changes fast.
func compareWithDifferences(p *probe, name, of string, pick func(core.Phi) (f, derivative []float64)) {
	const h = 1e-6
	t := arguments()
	var around []float64
	for _, at := range t {
		around = append(around, at-h, at, at+h)
	}
	phi := p.phi(around)
	f, derivative := pick(phi)
	for _, i := range outwards(t) {
		at := 3*i + 1
		if !linalg.Finite(phi.Value[at+1]) {
			continue
		}
		behind, ahead, given := (f[at]-f[at-1])/h, (f[at+1]-f[at])/h, derivative[at]
		slack := 1e-6*math.Abs(given) + 1e-14*(1+math.Abs(f[at]))/h
		if !(min(behind, ahead)-slack <= given && given <= max(behind, ahead)+slack) {
			p.failf("%s(%.4g) is given as %.7g, but differences of %s give %.7g", name, t[i], given, of, (behind+ahead)/2)
		}
	}
}

func penaltyShape(p *probe) {
	t := arguments()
	phi := p.phi(t)
	for _, i := range outwards(t) {
		if !linalg.Finite(phi.Value[i]) {
			continue
		}
		mayUnderflow := math.Abs(t[i]) > 1
		if d1 := phi.D1[i]; d1 < 0 || d1 == 0 && !mayUnderflow {
			p.failf("φ′(%.4g) = %.7g, so the multiplier u·φ′ does not stay positive", t[i], d1)
		}
		if d2 := phi.D2[i]; d2 < 0 || d2 == 0 && !mayUnderflow {
			p.failf("φ″(%.4g) = %.7g, so φ is not strictly convex", t[i], d2)
		}
		if i == 0 {
			continue
		}
		// This finds a jump between two arguments, which no local difference can see.
		secant, slack := (phi.Value[i]-phi.Value[i-1])/(t[i]-t[i-1]), 1e-9*(1+math.Abs(phi.D1[i]))
		if !(phi.D1[i-1]-slack <= secant && secant <= phi.D1[i]+slack) {
			p.failf("from t = %.4g to %.4g the secant has the slope %.7g, which is not between φ′ = %.7g and %.7g: φ jumps or is not convex, or φ′ is wrong",
				t[i-1], t[i], secant, phi.D1[i-1], phi.D1[i])
		}
	}
}

func penaltyLimits(p *probe) {
	phi := p.phi([]float64{-1e12, 1e6})
	if !(math.Abs(phi.D1[0]) < 1e-2) {
		p.failf("φ′(-1e12) = %.7g, so the multiplier of a slack constraint does not vanish", phi.D1[0])
	}
	if linalg.Finite(phi.Value[1]) && phi.D1[1] < 10 {
		p.warnf("φ′(1e6) = %.7g: with a bounded slope, F has no minimum while a multiplier is too small", phi.D1[1])
	}
}

func penaltyIsEntrywise(p *probe) {
	penalty, t := instance(p, core.PenaltySlot), []float64{-3, 0.01, -0.2, -40, 0}
	all := p.evaluate(penalty, t)
	for i := range t {
		one := p.evaluate(penalty, t[i:i+1])
		if !near(one.Value[0], all.Value[i], 1e-12) || !near(one.D1[0], all.D1[i], 1e-12) || !near(one.D2[0], all.D2[i], 1e-12) {
			p.failf("at t = %g, φ, φ′ and φ″ are %.7g alone, but %.7g among other arguments",
				t[i], []float64{one.Value[0], one.D1[0], one.D2[0]}, []float64{all.Value[i], all.D1[i], all.D2[i]})
		}
	}
}
