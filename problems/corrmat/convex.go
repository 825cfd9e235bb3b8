package corrmat

import (
	"math"
	"slices"

	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/problem"
	"github.com/labrun-opt/labrun/problems/internal/triangles"
)

// convexForm has a variable for each pair that is not fixed, and so no equalities. A condition
// bound adds a last variable s, with (s/κ)·I ⪯ X ⪯ s·I.
type convexForm struct {
	structure problem.Structure
	pairs     []pair
	variable  []int     // of each pair, or -1
	target    []float64 // of each variable
	curvature []float64 // the diagonal of the objective's Hessian
}

func newConvexForm(order int, pairs []pair, options Options, unit float64) *convexForm {
	n := len(pairs) + 1
	c := &convexForm{pairs: pairs, variable: make([]int, 0, n), target: make([]float64, 0, n), curvature: make([]float64, 0, n)}
	s := problem.Structure{Class: problem.Quadratic}
	weights := squaredWeights(pairs)
	var constant []linalg.Entry
	free := linalg.Stack{Var: make([]int32, 0, n), Ptr: make([]int32, 0, n), Row: make([]int32, 0, n), Col: make([]int32, 0, n), Val: make([]float64, 0, n)}
	for k, e := range pairs {
		entry := linalg.Entry{Row: int32(e.row), Col: int32(e.col), Val: 1}
		if e.fixed {
			entry.Val = e.target
			constant, c.variable = append(constant, entry), append(c.variable, -1)
			continue
		}
		free.Append(len(c.target), []linalg.Entry{entry})
		c.variable, c.target, c.curvature = append(c.variable, len(c.target)), append(c.target, e.target), append(c.curvature, 4*weights[k]/unit)
	}
	s.Start = make([]float64, len(c.target))
	x := problem.Block{Bound: problem.AtLeast(options.MinEigenvalue), Const: linalg.SparseSym(order, append(constant, triangles.ScaledIdentity(order, 1)...)), Linear: free}
	s.Blocks = []problem.Block{x}
	if options.Cond > 0 {
		s.Blocks = []problem.Block{shifted(x, len(s.Start), 1/options.Cond, problem.AtLeast(0)), shifted(x, len(s.Start), 1, problem.AtMost(0))}
		// No eigenvalue exceeds the order, so s need not. The bound keeps s finite when κ is huge.
		least := options.Cond * options.MinEigenvalue
		s.X = append(slices.Repeat([]problem.Bound{problem.Free()}, len(s.Start)), problem.Bound{Lower: least, Upper: least + float64(order)})
		s.Start = append(s.Start, max(least, min(math.Sqrt(options.Cond), float64(order))))
		c.target, c.curvature = append(c.target, 0), append(c.curvature, 0)
	}
	s.Hessian = linalg.SparseSym(len(s.Start), triangles.ScaledIdentity(len(s.Start), 1))
	c.structure = s
	return c
}

// squaredDistanceScale returns about the least that the objective can be, which as its unit makes the
// solver's tolerance relative. That is the cost of clipping the eigenvalues of H to their bounds.
func squaredDistanceScale(values []float64, pairs []pair, options Options) float64 {
	clipped := func(low, high float64) (sum float64) {
		for _, v := range values {
			sum += math.Pow(max(0, low-v, v-high), 2)
		}
		return sum
	}
	least := clipped(options.MinEigenvalue, math.Inf(1))
	if options.Cond > 0 {
		least = math.Inf(1)
		for low := 1.0; low*options.Cond >= 1; low *= 0.98 {
			least = min(least, clipped(max(low, options.MinEigenvalue), max(low, options.MinEigenvalue)*options.Cond))
		}
	}
	switch {
	case slices.ContainsFunc(pairs, func(e pair) bool { return e.weight == 0 && !e.fixed }):
		return 1e-6 // such entries may mend the matrix at no cost, so the bound says nothing
	case least < 1e-24:
		return 1 // H is the answer
	}
	return min(max(least, 1e-12), 1)
}

// shifted returns the block minus share·x[variable]·I.
func shifted(b problem.Block, variable int, share float64, bound problem.Bound) problem.Block {
	s := b.Linear
	s = linalg.Stack{Var: slices.Clip(s.Var), Ptr: slices.Clip(s.Ptr), Row: slices.Clip(s.Row), Col: slices.Clip(s.Col), Val: slices.Clip(s.Val)}
	s.Append(variable, triangles.ScaledIdentity(b.Const.N, -share))
	return problem.Block{Bound: bound, Const: b.Const, Linear: s}
}

func (c *convexForm) correlation(x []float64, k int) float64 {
	if c.variable[k] < 0 {
		return c.pairs[k].target
	}
	return x[c.variable[k]]
}

func (c *convexForm) Structure() (problem.Structure, error) { return c.structure, nil }

func (c *convexForm) Values(x []float64) (v problem.Values, _ error) {
	for i, target := range c.target {
		v.F += c.curvature[i] / 2 * (x[i] - target) * (x[i] - target)
	}
	return v, nil
}

func (c *convexForm) Gradients(x []float64) (problem.Gradients, error) {
	g := make([]float64, len(x))
	for i, target := range c.target {
		g[i] = c.curvature[i] * (x[i] - target)
	}
	return problem.Gradients{F: g}, nil
}

func (c *convexForm) Hessian(_ []float64, w problem.Weights) ([]float64, error) {
	h := slices.Clone(c.curvature)
	linalg.Scale(w.F, h)
	return h, nil
}
