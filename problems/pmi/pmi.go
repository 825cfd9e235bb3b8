// Package pmi states problems with polynomial matrix inequalities, of which bilinear
// ones are the case of degree 2:
//
//	minimise c'x + ½x'Hx   subject to   bounds on x and on Bx,   A_k(x) = Σ monomial(x)·Q ⪰ 0.
//
// It builds them from Go, from JSON and from the structs of PENLAB and PENBMI, as docs/polynomial.md describes.
package pmi

import (
	"math"
	"slices"

	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/problem"
	"github.com/labrun-opt/labrun/problems/internal/triangles"
)

// The limits on a problem. The last two keep a small file from taking much memory.
const (
	maxVariables   = 1_000_000
	maxOrder       = 100_000
	maxRows        = 50_000_000 // of all coefficient matrices together
	maxDerivatives = 20_000_000 // entries of first derivatives, and pairs of variables in monomials
)

// Data describes a problem. All but Variables may be left out, and indices count from 0.
type Data struct {
	Variables    int
	Start, Cost  []float64
	Hessian      linalg.Sym
	Bounds       []problem.Bound // one for each variable
	Constraints  []Constraint
	Inequalities []Inequality
}

// Constraint bounds Σ Coefficients[k]·x[Variables[k]]. The variables ascend.
type Constraint struct {
	Variables    []int32
	Coefficients []float64
	Bound        problem.Bound
}

// Inequality asks for the sum of its terms to be positive semidefinite.
type Inequality []Term

// Term is a monomial times a symmetric matrix. It counts once, with no mirror term.
type Term struct {
	// Monomial lists the factors in any order: {1, 3, 3} is x[1]·x[3]², and none is 1.
	Monomial []int
	Matrix   linalg.Sym
}

// polynomialProblem has no workspace, so solves can share it.
type polynomialProblem struct {
	structure problem.Structure
	cost      []float64
	quadratic linalg.Sym
	blocks    []polynomial
	products  []product
}

// product is a nonlinear term of a scalar constraint, whose Variables include those of the monomial.
type product struct {
	monomial
	constraint int
	factor     float64
}

// New copies the data. If no monomial has a degree above 1 and the objective is convex,
// the problem says so, which allows the primal-dual method.
func New(data Data) (problem.Problem, error) { return newWithProducts(data, nil) }

func newWithProducts(data Data, products []product) (problem.Problem, error) {
	if err := data.check(); err != nil {
		return nil, err
	}
	n := data.Variables
	p := &polynomialProblem{cost: make([]float64, n), quadratic: linalg.SparseSym(n, nonzeros(data.Hessian)), products: products}
	s := &p.structure
	s.Start, s.X = make([]float64, n), slices.Clone(data.Bounds)
	copy(s.Start, data.Start)
	copy(p.cost, data.Cost)
	s.Jacobian = linalg.Sparse{Rows: n, Ptr: []int32{0}}
	for _, c := range data.Constraints {
		j := &s.Jacobian
		j.Row, j.Val = append(j.Row, c.Variables...), append(j.Val, c.Coefficients...)
		j.Ptr, s.G = append(j.Ptr, int32(len(j.Row))), append(s.G, c.Bound)
	}

	var pairs []linalg.Entry
	for _, t := range products {
		pairs = t.appendPairs(pairs)
	}
	for _, inequality := range data.Inequalities {
		block, higher := split(inequality)
		s.Blocks, p.blocks = append(s.Blocks, block), append(p.blocks, higher)
		for _, t := range higher.terms {
			pairs = t.appendPairs(pairs)
		}
	}
	switch {
	case len(pairs) == 0 && len(p.quadratic.Val) == 0:
		s.Class = problem.Linear
	case len(pairs) == 0 && isConvex(p.quadratic):
		s.Class = problem.Quadratic
	}
	if s.Class != problem.Linear {
		s.Hessian = linalg.SparseSym(n, slices.AppendSeq(pairs, p.quadratic.Entries))
	}
	if _, err := problem.Check(p); err != nil {
		return nil, err
	}
	return p, nil
}

func nonzeros(s linalg.Sym) []linalg.Entry {
	return slices.DeleteFunc(slices.Collect(s.Entries), func(e linalg.Entry) bool { return e.Val == 0 })
}

// isConvex factors each connected part of H with a unit diagonal, so that the units of
// the variables do not matter. It answers no for a part too large to factor quickly.
func isConvex(h linalg.Sym) bool {
	const largestPart, rounding = 3000, 1e-12
	for _, part := range linalg.NewPartition(h.N, h.Entries).Members {
		if len(part) == 1 && h.At(int(part[0]), int(part[0])) >= 0 {
			continue
		}
		if len(part) > largestPart {
			return false
		}
		m := linalg.NewMatrix(len(part), len(part))
		for a, i := range part {
			for b, j := range part[:a+1] {
				i, j := int(i), int(j)
				m.Row(a)[b] = h.At(i, j) / math.Sqrt(h.At(i, i)) / math.Sqrt(h.At(j, j))
			}
		}
		if m.AddDiagonal(rounding); !linalg.Finite(m.Data...) || !linalg.Cholesky(m) {
			return false
		}
	}
	return true
}

func (p *polynomialProblem) Structure() (problem.Structure, error) { return p.structure, nil }

func (p *polynomialProblem) Values(x []float64) (problem.Values, error) {
	hx := make([]float64, len(x))
	p.quadratic.AddProduct(x, hx)
	v := problem.Values{F: linalg.Dot(p.cost, x) + linalg.Dot(hx, x)/2, G: make([]float64, len(p.structure.G))}
	p.structure.Jacobian.TransposedProduct(x, v.G)
	for _, t := range p.products {
		v.G[t.constraint] += t.factor * t.tails(x)[0]
	}
	for _, block := range p.blocks {
		v.Blocks = append(v.Blocks, block.value(x))
	}
	return v, nil
}

func (p *polynomialProblem) Gradients(x []float64) (problem.Gradients, error) {
	g := problem.Gradients{F: slices.Clone(p.cost), G: slices.Clone(p.structure.Jacobian.Val)}
	p.quadratic.AddProduct(x, g.F)
	for _, t := range p.products {
		variables, _ := p.structure.Jacobian.Column(t.constraint)
		for a, slope := range t.slopes(x) {
			k, _ := slices.BinarySearch(variables, t.monomial[a].variable)
			g.G[int(p.structure.Jacobian.Ptr[t.constraint])+k] += t.factor * slope
		}
	}
	for _, block := range p.blocks {
		g.Blocks = append(g.Blocks, block.slopes(x))
	}
	return g, nil
}

func (p *polynomialProblem) Hessian(x []float64, w problem.Weights) ([]float64, error) {
	pattern := p.structure.Hessian
	hessian := make([]float64, len(pattern.Row))
	for e := range p.quadratic.Entries {
		hessian[triangles.Place(pattern, e)] = w.F * e.Val
	}
	for _, t := range p.products {
		for e := range t.curvatures(x) {
			hessian[triangles.Place(pattern, e)] += w.G[t.constraint] * t.factor * e.Val
		}
	}
	for k, block := range p.blocks {
		for _, t := range block.terms {
			weight := 0.0
			for _, e := range t.entries {
				weight += e.Multiplicity() * e.Val * w.Blocks[k].At(int(e.Row), int(e.Col))
			}
			for e := range t.curvatures(x) {
				hessian[triangles.Place(pattern, e)] += weight * e.Val
			}
		}
	}
	return hessian, nil
}
