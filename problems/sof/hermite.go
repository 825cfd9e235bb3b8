package sof

import (
	"slices"

	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/problem"
	"github.com/labrun-opt/labrun/internal/limits"
	"github.com/labrun-opt/labrun/problems/internal/triangles"
)

// polynomial describes q(s) = det(sI − A − BKC) by numbers z that are linear in q:
// its coefficients, or its values at some points.
type polynomial interface {
	at(k []float64) []float64
	// slopes returns z, and its derivative by each entry of the gain.
	slopes(k []float64) (z []float64, dz [][]float64)
	// curvature returns the second derivatives of w'z, by two entries of the gain.
	curvature(k, w []float64) func(i, j int) float64
}

// term adds factor·z[a]·z[b] to an entry of the lower triangle of a Hermite matrix.
type term struct {
	entry, a, b int
	factor      float64
}

// lowerEntry numbers the lower triangle by rows.
func lowerEntry(row, col int) int { return row*(row+1)/2 + col }

// hermite is, in the variables (x, λ) and with k = unit·x,
//
//	minimise μ‖x‖² − λ   subject to   H(k) − λI ⪰ 0.
//
// H is quadratic in z, so the chain rule needs no monomials of k.
type hermite struct {
	q     polynomial
	terms []term
	order int
	mu    float64
	unit  []float64
	start []float64
}

func (h *hermite) Structure() (problem.Structure, error) {
	gains := len(h.unit)
	block := problem.Block{Bound: problem.AtLeast(0), Const: linalg.SparseSym(h.order, nil)}
	block.Linear.Append(gains, triangles.ScaledIdentity(h.order, -1))
	for i := range gains {
		appendPattern(&block.Nonlinear, i, h.order, everyEntry)
	}
	return problem.Structure{Start: slices.Clone(h.start), Blocks: []problem.Block{block}, Hessian: linalg.Sym{N: gains + 1}}, nil
}

func everyEntry(int, int) bool { return true }

// appendPattern gives a variable the chosen entries of the lower triangle, by rows.
func appendPattern(s *linalg.Stack, variable, order int, chosen func(row, col int) bool) {
	if s.Ptr == nil {
		s.Ptr = []int32{0}
	}
	for row := range order {
		const what = "the derivatives of a matrix constraint"
		s.Row, s.Col = limits.Grow(s.Row, row+1, what), limits.Grow(s.Col, row+1, what)
		for col := range row + 1 {
			if chosen(row, col) {
				s.Row, s.Col = append(s.Row, int32(row)), append(s.Col, int32(col))
			}
		}
	}
	s.Var, s.Ptr = append(s.Var, int32(variable)), append(s.Ptr, int32(len(s.Row)))
}

// scaled returns the gain that the first variables stand for.
func scaled(unit, x []float64) []float64 {
	k := make([]float64, len(unit))
	for i := range k {
		k[i] = unit[i] * x[i]
	}
	return k
}

func (h *hermite) Values(x []float64) (problem.Values, error) {
	gains := len(h.unit)
	z := h.q.at(scaled(h.unit, x))
	lower := make([]float64, lowerEntry(h.order, 0))
	for _, t := range h.terms {
		lower[t.entry] += t.factor * z[t.a] * z[t.b]
	}
	matrix := linalg.NewSym(h.order)
	for row := range h.order {
		copy(matrix.Matrix().Row(row)[:row+1], lower[lowerEntry(row, 0):])
	}
	linalg.MirrorLower(matrix.Matrix())
	return problem.Values{F: h.mu*linalg.Dot(x[:gains], x) - x[gains], Blocks: []linalg.Sym{matrix}}, nil
}

func (h *hermite) Gradients(x []float64) (problem.Gradients, error) {
	gains, entries := len(h.unit), lowerEntry(h.order, 0)
	z, dz := h.q.slopes(scaled(h.unit, x))
	objective, block := make([]float64, gains+1), make([]float64, gains*entries)
	for i, d := range dz {
		objective[i] = 2 * h.mu * x[i]
		limits.SpendStateless(50 * len(h.terms))
		lower := block[i*entries : (i+1)*entries]
		for _, t := range h.terms {
			lower[t.entry] += t.factor * (d[t.a]*z[t.b] + z[t.a]*d[t.b])
		}
		linalg.Scale(h.unit[i], lower)
	}
	objective[gains] = -1
	return problem.Gradients{F: objective, Blocks: [][]float64{block}}, nil
}

// Hessian writes <W, H> as z'Gz/2, whose second derivatives are z_i'G z_j + z'G z_ij.
func (h *hermite) Hessian(x []float64, w problem.Weights) ([]float64, error) {
	k := scaled(h.unit, x)
	z, dz := h.q.slopes(k)
	weights := make([]float64, 0, lowerEntry(h.order, 0))
	for row := range h.order {
		for col := range row {
			weights = append(weights, 2*w.Blocks[0].At(row, col))
		}
		weights = append(weights, w.Blocks[0].At(row, row))
	}
	timesG := func(v []float64) []float64 {
		product := make([]float64, len(v))
		for _, t := range h.terms {
			product[t.a] += weights[t.entry] * t.factor * v[t.b]
			product[t.b] += weights[t.entry] * t.factor * v[t.a]
		}
		return product
	}
	curvature := h.q.curvature(k, timesG(z))
	hessian := linalg.NewMatrix(len(x), len(x))
	for i := range dz {
		row, g := hessian.Row(i), timesG(dz[i])
		limits.SpendStateless(50 * (len(h.terms) + i*len(z)))
		for j := range i + 1 {
			row[j] = h.unit[i] * h.unit[j] * (linalg.Dot(g, dz[j]) + curvature(i, j))
		}
		row[i] += 2 * w.F * h.mu
	}
	linalg.MirrorLower(hessian)
	return hessian.Data, nil
}
