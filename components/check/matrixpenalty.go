package check

import (
	"fmt"
	"math"
	"slices"

	"github.com/labrun-opt/labrun/components/penalty"
	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/core/linalg"
)

var _ = contract(core.MatrixPenaltySlot, checkMatrixPenalty)

func checkMatrixPenalty(s *suite) {
	run := func(property string, test func(*expander)) {
		s.run(property, func(p *probe) { test(&expander{probe: p, penalty: instance(p, core.MatrixPenaltySlot)}) })
	}
	run("Φ(0) = 0 and DΦ(0; U) = U", (*expander).atZero)
	run("Φ is finite up to its pole, and +Inf from there on", (*expander).domain)
	run("Φ_P(A) = P·Φ(A/P)", (*expander).scaling)
	run("W agrees with differences of <U, Φ(A)>", (*expander).gradient)
	run("Σ trace(T·X·S·Y) agrees with differences of W", (*expander).curvature)
	run("W is positive definite", (*expander).monotone)
	run("<U, Φ(A)> is convex", (*expander).convex)
	run("results depend on the arguments alone, at every order", (*expander).memory)
}

// expander calls one matrix penalty. As in a run, the blocks keep their orders.
type expander struct {
	*probe
	penalty core.MatrixPenalty
	stamp   int
}

// blocks returns random constraints, with the eigenvalues of A/P between least and most.
func (e *expander) blocks(least, most float64) []core.Penalized {
	const p = 0.7
	var blocks []core.Penalized
	for _, n := range []int{3, 2, 5} {
		blocks = append(blocks, core.Penalized{A: e.symmetric(n, p*least, p*most), U: e.symmetric(n, 0.01, 3), P: p})
	}
	return blocks
}

// points returns constraints that are nearly active, slack, and with equal eigenvalues.
func (e *expander) points() [][]core.Penalized {
	violated := 0.3
	if pole := e.expand(e.blocks(0, 0), 0)[0].Pole; pole > 0 {
		violated *= min(1, pole)
	}
	return [][]core.Penalized{e.blocks(-0.5, violated), e.blocks(-4, 0), e.blocks(-0.2, -0.2)}
}

// expand stamps the blocks as new, and wants them inside the domain.
func (e *expander) expand(blocks []core.Penalized, order int) []core.Expansion {
	e.restamp(blocks)
	return e.expandAgain(blocks, order)
}

func (e *expander) restamp(blocks []core.Penalized) {
	e.stamp++
	for k := range blocks {
		blocks[k].Stamp = e.stamp
	}
}

// call offers the hyperbolic penalty: it is operator convex, so a Φ made from it has every property.
func (e *expander) call(blocks []core.Penalized, order int) []core.Expansion {
	return mustCall(e.probe, "A or U", blocks, func() ([]core.Expansion, error) { return e.penalty.Expand(blocks, order, &penalty.Hyperbolic{}) })
}

// expandAgain keeps the stamps. It returns copies of what the order asks for.
func (e *expander) expandAgain(blocks []core.Penalized, order int) []core.Expansion {
	var copies []core.Expansion
	for k, given := range e.call(blocks, order) {
		if k >= len(blocks) {
			e.must(fmt.Errorf("there are more expansions than the %d blocks", len(blocks)))
		}
		n, own := blocks[k].A.N, core.Expansion{Value: given.Value, Pole: given.Pole}
		if !linalg.Finite(given.Value) {
			e.must(fmt.Errorf("<U, Φ(A)> = %g where λmax(A)/P = %.4g, which is inside the domain", given.Value, eigenvalues(blocks[k].A)[n-1]/blocks[k].P))
		}
		if order >= 1 {
			e.mustBeSymmetric("W", given.W, n)
			own.W = given.W.Clone()
		}
		if order == 2 {
			e.must(linalg.CheckLength("S", len(given.S), len(given.T)))
			for r := range given.T {
				e.mustBeSymmetric("T", given.T[r], n)
				e.mustBeSymmetric("S", given.S[r], n)
				own.T, own.S = append(own.T, given.T[r].Clone()), append(own.S, given.S[r].Clone())
			}
		}
		copies = append(copies, own)
	}
	e.must(linalg.CheckLength("the list of expansions", len(copies), len(blocks)))
	return copies
}

func (e *expander) atZero() {
	blocks := e.blocks(0, 0)
	for k, at := range e.expand(blocks, 1) {
		if !near(at.Value, 0, 1e-10) {
			e.failf("<U, Φ(0)> = %.7g, so the penalty moves the boundary of the constraint", at.Value)
		}
		if gap := distance(at.W.Val, blocks[k].U.Val); gap > 1e-10 {
			e.failf("at A = 0, ‖W - U‖/‖U‖ = %.4g, so the update changes the multiplier even at the solution", gap)
		}
	}
}

func (e *expander) domain() {
	pole := e.expand(e.blocks(-1e4, 0), 2)[0].Pole
	most := 10.0
	if pole > 0 {
		e.expand(e.blocks(-1, 0.99*pole), 2)
		most = 1.01 * pole
	}
	blocks, sum := e.blocks(-1, most), 0.0
	e.restamp(blocks)
	for _, at := range e.call(blocks, 0) {
		if sum += at.Value; !linalg.Finite(sum) {
			break
		}
	}
	switch outside := math.IsInf(sum, 1); {
	case pole > 0 && !outside:
		e.failf("the pole is declared at %g, but <U, Φ(A)> = %.7g where λmax(A)/P = %.4g", pole, sum, most)
	case !outside && !linalg.Finite(sum):
		e.failf("<U, Φ(A)> = %g where λmax(A)/P = %g; outside the domain it must be +Inf", sum, most)
	case outside && !(pole > 0):
		e.warnf("Φ is +Inf where λmax(A)/P = %g, but no pole is declared, so steps will not keep clear of it", most)
	}
	e.expand(e.blocks(-1, 0), 2) // a search comes back from outside
}

func (e *expander) scaling() {
	blocks := e.points()[0]
	at, p := e.expand(blocks, 0), blocks[0].P
	for k := range blocks {
		linalg.Scale(1/p, blocks[k].A.Val)
		blocks[k].P = 1
	}
	for k, unit := range e.expand(blocks, 0) {
		if !near(at[k].Value, p*unit.Value, 1e-9) {
			e.failf("with P = %g, <U, Φ_P(A)> = %.7g, but P·<U, Φ_1(A/P)> = %.7g", p, at[k].Value, p*unit.Value)
		}
	}
}

// differences returns random directions X, and central differences of the value and W along them.
func (e *expander) differences(blocks []core.Penalized) (x []linalg.Sym, rates []core.Expansion) {
	const h = 1e-5
	behind, ahead := slices.Clone(blocks), slices.Clone(blocks)
	for k, b := range blocks {
		x = append(x, e.symmetric(b.A.N, -0.6, 1))
		behind[k].A, ahead[k].A = b.A.Clone(), b.A.Clone()
		linalg.Axpy(-h, x[k].Val, behind[k].A.Val)
		linalg.Axpy(h, x[k].Val, ahead[k].A.Val)
	}
	rates = e.expand(ahead, 1)
	for k, from := range e.expand(behind, 1) {
		rates[k].Value = (rates[k].Value - from.Value) / (2 * h)
		linalg.Combine(rates[k].W.Val, 0.5/h, rates[k].W.Val, -0.5/h, from.W.Val)
	}
	return x, rates
}

func (e *expander) gradient() {
	for _, blocks := range e.points() {
		x, rates := e.differences(blocks)
		for k, at := range e.expand(blocks, 1) {
			if given := linalg.Dot(at.W.Val, x[k].Val); !near(given, rates[k].Value, 1e-5) {
				e.failf("along a random X of order %d, <W, X> = %.7g, but differences give %.7g", x[k].N, given, rates[k].Value)
			}
		}
	}
}

func secondDerivative(at core.Expansion, x, y linalg.Sym) (sum float64) {
	for r, t := range at.T {
		sum += product(product(t.Matrix(), x.Matrix()), product(at.S[r].Matrix(), y.Matrix())).Trace()
	}
	return sum
}

func (e *expander) curvature() {
	for _, blocks := range e.points() {
		x, rates := e.differences(blocks)
		for k, at := range e.expand(blocks, 2) {
			y := e.symmetric(x[k].N, -1, 0.6)
			if given, estimate := secondDerivative(at, x[k], y), linalg.Dot(rates[k].W.Val, y.Val); !near(given, estimate, 1e-4) {
				e.failf("along random X and Y of order %d, the second derivative is given as %.7g, but differences give %.7g", y.N, given, estimate)
			}
		}
	}
}

// eachMultiplier visits expansions with U = I and with U nearly singular. What holds for
// the first is the contract. The second needs an operator monotone φ, which exp is not.
func (e *expander) eachMultiplier(visit func(b core.Penalized, at core.Expansion, complain func(format string, args ...any))) {
	for _, blocks := range e.points() {
		for k, at := range e.expand(blocks, 2) {
			visit(blocks[k], at, func(format string, args ...any) { e.warnf("for a U that does not commute with A, "+format, args...) })
		}
		for k, b := range blocks {
			blocks[k].U = scaledIdentity(b.A.N, 1)
		}
		for k, at := range e.expand(blocks, 2) {
			visit(blocks[k], at, func(format string, args ...any) { e.failf("for U = I, "+format, args...) })
		}
	}
}

func (e *expander) monotone() {
	e.eachMultiplier(func(b core.Penalized, at core.Expansion, complain func(string, ...any)) {
		if least, ok := definite(at.W, linalg.Norm2(b.U.Val)); !ok {
			complain("λmin(W) = %.4g, so the multipliers do not stay positive definite", least)
		}
	})
}

func (e *expander) convex() {
	e.eachMultiplier(func(b core.Penalized, at core.Expansion, complain func(string, ...any)) {
		for range 10 {
			x := e.symmetric(at.W.N, -1, 1)
			if curvature := secondDerivative(at, x, x); !isPositive(curvature, linalg.Norm2(b.U.Val)/b.P) {
				complain("the second derivative along some X is %.4g, so F is not convex even for a linear SDP", curvature)
			}
		}
	})
}

// memory follows a run: the orders rise under one stamp, and then only U or P changes.
func (e *expander) memory() {
	blocks := e.points()[0]
	for _, change := range []struct {
		name  string
		apply func(b *core.Penalized)
	}{
		{"A", func(b *core.Penalized) { b.A.Matrix().AddDiagonal(-0.1) }},
		{"U", func(b *core.Penalized) { b.U.Matrix().AddDiagonal(1) }},
		{"P", func(b *core.Penalized) { b.P *= 2 }},
	} {
		e.expand(blocks, 2)
		for k := range blocks {
			change.apply(&blocks[k])
		}
		fresh := expander{probe: e.probe, penalty: instance(e.probe, core.MatrixPenaltySlot)}
		want := fresh.expand(blocks, 2)
		e.restamp(blocks)
		for order := range 3 {
			for k, got := range e.expandAgain(blocks, order) {
				x := blocks[k].U
				if !near(got.Value, want[k].Value, 1e-10) || order >= 1 && distance(got.W.Val, want[k].W.Val) > 1e-10 ||
					order == 2 && !near(secondDerivative(got, x, x), secondDerivative(want[k], x, x), 1e-10) {
					e.failf("after a change of %s and of the stamp, the expansion of order %d is not the one that a new instance gives at order 2", change.name, order)
				}
			}
		}
	}
}
