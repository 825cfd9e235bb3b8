package core_test

import (
	"io"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/labrun-opt/labrun/components"
	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/problem"
	"github.com/labrun-opt/labrun/core/registry"
	"github.com/labrun-opt/labrun/problems/generate"
)

func pipeline(t *testing.T, p problem.Problem, preset string, settings ...string) core.Pipeline {
	t.Helper()
	selection := must(components.Builtin().Select(
		components.Config{Preset: preset, Settings: must(components.ParseSettings(settings))}, must(p.Structure())))
	return must(selection.Pipeline(io.Discard))
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func planted(size int, seed uint64) generate.Instance {
	return must(generate.New("planted", size, seed))
}

func expectOptimum(t *testing.T, result core.Result, err error, optimum float64) {
	t.Helper()
	if err != nil || result.Status != core.Optimal || !(math.Abs(result.Objective-optimum) <= 1e-5*(1+math.Abs(optimum))) {
		t.Errorf("%s (%s; %v) at %.9g with error %.1e; the optimum is %.9g", result.Status, result.Message, err, result.Objective, result.KKTError, optimum)
	}
}

func inSlot(specs []registry.Spec, slot string) (names []string) {
	for _, spec := range specs {
		if spec.Slot == slot {
			names = append(names, spec.Name)
		}
	}
	return names
}

func randomVector(rng *rand.Rand, n int) []float64 {
	v := make([]float64, n)
	for i := range v {
		v[i] = rng.NormFloat64()
	}
	return v
}

func randomSym(rng *rand.Rand, n int, scale float64) linalg.Sym {
	s := linalg.Sym{N: n, Val: randomVector(rng, n*n)}
	linalg.Scale(scale, s.Val)
	linalg.MirrorLower(s.Matrix())
	return s
}

func entriesOf(s linalg.Sym) (entries []linalg.Entry) {
	for e := range s.Entries {
		entries = append(entries, e)
	}
	return entries
}

// quadratics is a nonconvex problem with every kind of constraint. The objective and
// the scalar constraints are b'x + x'Qx/2; block 0 has the term x0·x1·K.
type quadratics struct {
	structure problem.Structure
	b         [][]float64
	q         []linalg.Sym
	k         linalg.Sym
}

func newQuadratics(seed uint64) *quadratics {
	const n, constraints = 5, 3
	rng := rand.New(rand.NewPCG(seed, 3))
	p := &quadratics{k: randomSym(rng, 3, 0.3)}
	s := &p.structure
	s.Start, s.Hessian, s.Jacobian = randomVector(rng, n), linalg.Sym{N: n}, linalg.Sparse{Rows: n, Ptr: []int32{0}}
	linalg.Scale(0.3, s.Start)
	s.X = []problem.Bound{{Lower: -2, Upper: 2}, {Lower: -1, Upper: 3}, problem.AtLeast(-2), problem.AtMost(1), {Lower: math.Inf(-1), Upper: math.Inf(1)}}
	s.G = []problem.Bound{problem.AtMost(1), problem.AtLeast(-1), {Lower: -2, Upper: 0.5}}
	for j := range constraints + 1 {
		p.b, p.q = append(p.b, randomVector(rng, n)), append(p.q, randomSym(rng, n, 0.3))
		if j > 0 {
			s.Jacobian.Row, s.Jacobian.Ptr = append(s.Jacobian.Row, 0, 1, 2, 3, 4), append(s.Jacobian.Ptr, int32(j*n))
		}
	}
	s.Blocks = []problem.Block{
		{Bound: problem.AtMost(1), Const: randomSym(rng, 3, 0.2)},
		{Bound: problem.Bound{Lower: -2, Upper: 2}, Const: randomSym(rng, 4, 0.2)},
	}
	for k := range s.Blocks {
		for i := range n {
			s.Blocks[k].Linear.Append(i, entriesOf(randomSym(rng, s.Blocks[k].Const.N, 0.5)))
		}
	}
	if seed%2 == 1 {
		s.G[1], s.X[0].Strict, s.Blocks[1].Bound = problem.EqualTo(0.2), true, problem.Bound{Lower: -4, Upper: 4, Strict: true}
	}
	s.Blocks[0].Nonlinear.Append(0, entriesOf(p.k))
	s.Blocks[0].Nonlinear.Append(1, entriesOf(p.k))
	return p
}

func (p *quadratics) Structure() (problem.Structure, error) { return p.structure, nil }

func (p *quadratics) Values(x []float64) (problem.Values, error) {
	values := make([]float64, len(p.b))
	for j := range values {
		qx := make([]float64, len(x))
		p.q[j].AddProduct(x, qx)
		values[j] = linalg.Dot(p.b[j], x) + linalg.Dot(x, qx)/2
	}
	term := p.k.Clone()
	linalg.Scale(x[0]*x[1], term.Val)
	return problem.Values{F: values[0], G: values[1:], Blocks: []linalg.Sym{term, {}}}, nil
}

func (p *quadratics) Gradients(x []float64) (problem.Gradients, error) {
	var all, term []float64
	for j, b := range p.b {
		all = append(all, b...)
		p.q[j].AddProduct(x, all[j*len(x):])
	}
	for _, other := range []float64{x[1], x[0]} {
		for e := range p.k.Entries {
			term = append(term, other*e.Val)
		}
	}
	return problem.Gradients{F: all[:len(x)], G: all[len(x):], Blocks: [][]float64{term, nil}}, nil
}

func (p *quadratics) Hessian(x []float64, w problem.Weights) ([]float64, error) {
	h := make([]float64, len(x)*len(x))
	for j, weight := range append([]float64{w.F}, w.G...) {
		linalg.Axpy(weight, p.q[j].Val, h)
	}
	mixed := linalg.Dot(w.Blocks[0].Val, p.k.Val)
	h[1] += mixed
	h[len(x)] += mixed
	return h, nil
}
