package corrmat

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/problems/csvtable"
)

// Result is a correlation matrix X, and how it differs from the input H.
type Result struct {
	Table            *csvtable.Table // X, with the labels and the notation of the input
	Eigenvalues      []float64       // ascending
	Distance         float64         // ‖X - H‖ over the entries that H has, in the Frobenius norm
	WeightedDistance float64         // ‖W∘(X - H)‖, where the diagonal has the weight 1
	Moves            []Move          // the entries that changed, the largest change first
}

// Move is a change of the entry at (Row, Col), which is above the diagonal, and of its mirror image.
type Move struct {
	Row, Col int
	From, To float64
}

// Result returns the matrix that x stands for. Its diagonal and its fixed entries are exact.
// An input that meets every bound is returned as it is. Otherwise, if the solver has left the
// eigenvalues just outside their bounds, the free entries are shrunk by up to 1e-5 to mend that.
func (p *Problem) Result(x []float64) (Result, error) {
	if s, _ := p.Structure(); len(x) != len(s.Start) {
		return Result{}, fmt.Errorf("the point has %d variables, and the problem %d", len(x), len(s.Start))
	}
	table := *p.input
	table.Values = p.matrix(x)
	r := Result{Table: &table, Eigenvalues: eigenvalues(table.Values)}
	var plain, weighted []float64
	for i := range p.order() {
		if given := p.input.Values.Row(i)[i]; !math.IsNaN(given) {
			plain, weighted = append(plain, given-1), append(weighted, given-1)
		}
	}
	for _, e := range p.pairs {
		from, to := p.input.Values.Row(e.row)[e.col], table.Values.Row(e.row)[e.col]
		if change := to - from; change != 0 && !math.IsNaN(from) {
			plain, weighted = append(plain, change, change), append(weighted, e.weight*change, e.weight*change)
			r.Moves = append(r.Moves, Move{e.col, e.row, from, to})
		}
	}
	r.Distance, r.WeightedDistance = linalg.Norm2(plain), linalg.Norm2(weighted)
	slices.SortStableFunc(r.Moves, func(a, b Move) int { return cmp.Compare(math.Abs(b.To-b.From), math.Abs(a.To-a.From)) })
	return r, nil
}

func (p *Problem) matrix(x []float64) linalg.Matrix {
	given := unitDiagonal(p.order(), p.pairs, func(k int) float64 { return p.input.Values.Row(p.pairs[k].row)[p.pairs[k].col] })
	if rounding := 1e-15 * float64(p.order()); p.shortfall(eigenvalues(given)) <= rounding { // not if an entry is missing
		return given
	}
	shrunk := func(share float64) linalg.Matrix {
		return unitDiagonal(p.order(), p.pairs, func(k int) float64 {
			if p.pairs[k].fixed {
				return p.pairs[k].target
			}
			return (1 - share) * p.correlation(x, k)
		})
	}
	// Shrinking by a share moves each eigenvalue that share of the way to 1, unless entries are fixed.
	const room, most = 1e-12, 1e-5 // room lets a Cholesky factorisation succeed
	found := shrunk(0)
	for share := p.shortfall(eigenvalues(found)) + room; share > 0 && share <= most; share *= 2 {
		if m := shrunk(share); p.shortfall(eigenvalues(m)) <= -room/2 {
			return m
		}
	}
	return found
}

// shortfall returns how far the least eigenvalue is below its bounds.
func (p *Problem) shortfall(values []float64) float64 {
	least := p.options.MinEigenvalue
	if p.options.Cond > 0 {
		least = max(least, values[len(values)-1]/p.options.Cond)
	}
	return least - values[0]
}

func eigenvalues(m linalg.Matrix) []float64 {
	work := linalg.NewMatrix(m.Rows, m.Cols)
	linalg.CopyLower(m, work)
	return linalg.Eigenvalues(work)
}

// inputEigenvalues returns the eigenvalues of H in ascending order, or nil if an entry off the
// diagonal is missing.
func (p *Problem) inputEigenvalues() []float64 {
	h := linalg.NewMatrix(p.order(), p.order())
	linalg.CopyLower(p.input.Values, h)
	for i := range p.order() {
		if math.IsNaN(h.Row(i)[i]) {
			h.Row(i)[i] = 1
		}
	}
	if values := linalg.Eigenvalues(h); !math.IsNaN(values[0]) {
		return values
	}
	return nil
}

// Verify returns the squared weighted distance at x, and an error if the eigenvalues miss their
// bounds: by 1e-6, or by a relative 1e-4 if that is less and the bound is positive.
func (p *Problem) Verify(x []float64) (squaredDistance float64, err error) {
	r, err := p.Result(x)
	if err != nil {
		return math.NaN(), err
	}
	shortfall, allowed := p.shortfall(r.Eigenvalues), 1e-6
	bound := r.Eigenvalues[0] + shortfall
	if p.options.Cond > 0 || p.options.MinEigenvalue > 0 {
		allowed = min(allowed, 1e-4*bound)
	}
	if !(shortfall <= allowed) {
		err = fmt.Errorf("the least eigenvalue is %.6g, below its bound %.6g", r.Eigenvalues[0], bound)
	}
	return r.WeightedDistance * r.WeightedDistance, err
}
