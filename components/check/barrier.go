package check

import (
	"fmt"
	"math"

	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/slot"
)

var _ = contract(slot.BarrierSlot, checkBarrier)

func checkBarrier(s *suite) {
	s.samples = append(s.samples, activeStrictBounds())
	run := func(property string, test func(barrierProbe)) {
		s.run(property, func(p *probe) { test(barrierProbe{p, instance(p, slot.BarrierSlot)}) })
	}
	run("it is finite inside the bounds, and +Inf from them on", barrierProbe.domain)
	run("it grows without limit towards a bound", barrierProbe.growth)
	run("the value is the weight times a function of the constraints", barrierProbe.weighting)
	run("first and second derivatives agree with differences", barrierProbe.derivatives)
	run("it is increasing and convex", barrierProbe.shape)
	run("a problem may lack scalar or matrix inequalities", func(b barrierProbe) {
		values := b.values(-2, -0.3)
		for _, some := range []slot.Parts{{Scalar: values.Scalar}, {Matrix: values.Matrix}} {
			barrierProbe{b.probe, instance(b.probe, slot.BarrierSlot)}.expand(some, someWeight, 2)
		}
	})
}

const someWeight = 0.7

type barrierProbe struct {
	*probe
	barrier slot.Barrier
}

// values returns constraints whose values and eigenvalues go from least to most.
func (b barrierProbe) values(least, most float64) slot.Parts {
	return slot.Parts{Scalar: []float64{least, most, (least + most) / 2}, Matrix: []linalg.Sym{b.symmetric(3, least, most), b.symmetric(2, least, most)}}
}

func (b barrierProbe) call(values slot.Parts, weight float64, order int) slot.BarrierTerms {
	terms := mustCall(b.probe, "the values", values, func() (slot.BarrierTerms, error) { return b.barrier.Expand(values, weight, order) })
	b.must(slot.CheckBarrier(values, weight, order, terms))
	return terms
}

// expand is for values inside the bounds. The multipliers that it returns are copies.
func (b barrierProbe) expand(values slot.Parts, weight float64, order int) slot.BarrierTerms {
	terms := b.call(values, weight, order)
	if !linalg.Finite(terms.Value) {
		b.must(fmt.Errorf("the value is %g inside the bounds", terms.Value))
	}
	if order > 0 {
		b.mustBeLike(terms.Weights.Multipliers, core.Multipliers{Scalar: values.Scalar, Matrix: values.Matrix})
		terms.Weights.Multipliers = terms.Weights.Multipliers.Clone()
	}
	return terms
}

func (b barrierProbe) domain() {
	for order := range 3 {
		for what, spoil := range []func(slot.Parts){
			func(v slot.Parts) { v.Scalar[1] = 0 },
			func(v slot.Parts) { v.Scalar[2] = 0.5 },
			func(v slot.Parts) { v.Matrix[0] = b.symmetric(3, -2, 0.1) },
			func(v slot.Parts) { v.Matrix[1] = b.symmetric(2, 0.5, 1) }, // its determinant has the sign that it has inside
		} {
			values := b.values(-1e4, -1e-6)
			b.expand(values, someWeight, order) // a search comes back from outside
			spoil(values)
			if value := b.call(values, someWeight, order).Value; !math.IsInf(value, 1) {
				b.failf("the value is %.7g, not +Inf, where %s", value, []string{"g = 0", "g = 0.5", "λmax(A) = 0.1", "A is positive definite"}[what])
			}
		}
	}
}

// growth asks that the last six digits of the slack cost a fair share of what the first six do.
func (b barrierProbe) growth() {
	for _, kind := range []string{"-g", "-λmax(A)"} {
		var at [3]float64
		for i, slack := range []float64{0.5, 1e-6, 1e-12} {
			values := slot.Parts{Scalar: []float64{-1}, Matrix: []linalg.Sym{scaledIdentity(2, -1)}}
			if kind == "-g" {
				values.Scalar[0] = -slack
			} else {
				values.Matrix[0].Val[0] = -slack
			}
			at[i] = b.call(values, 1, 0).Value
		}
		if !math.IsInf(at[2], 1) && !(at[1] > at[0] && at[2]-at[1] > 0.05*(at[1]-at[0])) {
			b.failf("where %s is 0.5, 1e-6 and 1e-12 the values are %.7g, so a step can reach the bound", kind, at)
		}
	}
}

func (b barrierProbe) weighting() {
	values := b.values(-2, -0.3)
	unit := b.expand(values, 1, 0).Value
	for order := range 3 {
		if value := b.expand(values, someWeight, order).Value; !near(value, someWeight*unit, 1e-10) {
			b.failf("the value is %.7g with the weight 1, and %.7g with the weight %g at order %d", unit, value, someWeight, order)
		}
	}
}

func asBlocks(p slot.Parts) []linalg.Sym {
	return blocksOf(core.Multipliers{Scalar: p.Scalar, Matrix: p.Matrix})
}

// curvatureOf returns the second derivative by one constraint, counted as blocksOf does, along x and y.
func curvatureOf(w core.Weights, k int, x, y linalg.Sym) float64 {
	if k < len(w.Curvature) {
		return w.Curvature[k] * x.Val[0] * y.Val[0]
	}
	k -= len(w.Curvature)
	return secondDerivative(core.Expansion{T: w.T[k], S: w.S[k]}, x, y)
}

func (b barrierProbe) derivatives() {
	const h = 1e-6
	values, along, across := b.values(-2, -0.3), asBlocks(b.values(-0.6, 1)), asBlocks(b.values(-1, 0.6))
	for k, a := range asBlocks(values) {
		moved := func(by float64) (value, slope float64) {
			linalg.Axpy(by, along[k].Val, a.Val)
			defer linalg.Axpy(-by, along[k].Val, a.Val)
			terms := b.expand(values, someWeight, 1)
			return terms.Value, linalg.Dot(blocksOf(terms.Weights.Multipliers)[k].Val, across[k].Val)
		}
		ahead, slopeAhead := moved(h)
		behind, slopeBehind := moved(-h)
		w := b.expand(values, someWeight, 2).Weights
		if given, estimate := linalg.Dot(blocksOf(w.Multipliers)[k].Val, along[k].Val), (ahead-behind)/(2*h); !near(given, estimate, 1e-5) {
			b.failf("by a constraint of order %d, the first derivative is given as %.7g, but differences give %.7g", a.N, given, estimate)
		}
		if given, estimate := curvatureOf(w, k, along[k], across[k]), (slopeAhead-slopeBehind)/(2*h); !near(given, estimate, 1e-4) {
			b.failf("by a constraint of order %d, the second derivative is given as %.7g, but differences give %.7g", a.N, given, estimate)
		}
	}
}

func (b barrierProbe) shape() {
	for _, slack := range []float64{1e-3, 0.3, 10} {
		w := b.expand(b.values(-5*slack, -slack), someWeight, 2).Weights
		b.wantPositive(w.Multipliers, fmt.Sprintf("at a slack of about %g", slack))
		for range 5 {
			for k, x := range asBlocks(b.values(-1, 0.6)) {
				if curvature := curvatureOf(w, k, x, x); !isPositive(curvature, linalg.Norm2(blocksOf(w.Multipliers)[k].Val)/slack) {
					b.failf("at a slack of about %g, the second derivative by a constraint of order %d is %.4g", slack, x.N, curvature)
				}
			}
		}
	}
}
