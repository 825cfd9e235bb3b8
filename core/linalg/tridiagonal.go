package linalg

import "math"

// reflectorBlock is the number of reflections that are applied as one product.
const reflectorBlock = 24

// tridiagonalize reduces the lower triangle of a, whose largest entry must be near 1,
// to T = M·A·M', where M = H₁·H₂··· and Hᵢ = I - v·v'. It leaves the v of Hᵢ in row i,
// left of the diagonal. offDiagonal[i] couples rows i and i+1.
//
// Each step changes A by -v·w' - w·v'. A block of steps keeps those vectors aside and
// applies them together.
func tridiagonalize(a Matrix, diagonal, offDiagonal []float64) {
	work, loan := borrowMatrix(4*reflectorBlock, a.Rows)
	defer loan.release()
	// The change put off so far is -pairs'·swapped, with rows v, w, … and w, v, ….
	pairs, swapped := work, work.Slice(2*reflectorBlock, work.Rows, 0, a.Rows)
	weightsLoan := borrow(2 * reflectorBlock)
	defer weightsLoan.release()
	weights := weightsLoan.data[:2*reflectorBlock]
	pending := 0
	for i := a.Rows - 1; ; i-- {
		if pending == len(weights) {
			GemmLower(-1, pairs.Slice(0, pending, 0, i+1), Transposed, swapped.Slice(0, pending, 0, i+1), Plain, 1, a.Slice(0, i+1, 0, i+1))
			pending = 0
		}
		row, overlap := a.Row(i)[:i+1], weights[:pending]
		for k := range overlap {
			overlap[k] = *swapped.address(k, i)
		}
		Gemv(-1, pairs.Slice(0, pending, 0, i+1), Transposed, overlap, 1, row)
		if diagonal[i] = row[i]; i == 0 {
			return
		}
		v, w := row[:i], pairs.Row(pending + 1)[:i]
		var reflects bool
		if offDiagonal[i-1], reflects = makeReflector(v); !reflects {
			continue
		}
		Symv(a.Slice(0, i, 0, i), v, w)
		known := pairs.Slice(0, pending, 0, i)
		Gemv(1, known, Plain, v, 0, overlap)
		for k := 0; k < pending; k += 2 {
			overlap[k], overlap[k+1] = overlap[k+1], overlap[k]
		}
		Gemv(-1, known, Transposed, overlap, 1, w)
		Axpy(-Dot(v, w)/2, v, w)
		copy(pairs.Row(pending), v)
		copy(swapped.Row(pending), w)
		copy(swapped.Row(pending+1), v)
		pending += 2
	}
}

// makeReflector replaces x by v, such that (I - v·v')·x is zero but for its last entry,
// which it returns. If x is already so, on the scale of a matrix of norm 1, v is 0.
func makeReflector(x []float64) (last float64, reflects bool) {
	end := len(x) - 1
	last, rest := x[end], Dot(x[:end], x[:end])
	if rest < 1e-280 {
		clear(x)
		return last, false
	}
	norm := math.Copysign(math.Sqrt(rest+last*last), last)
	x[end] += norm
	Scale(1/math.Sqrt(norm*x[end]), x)
	return -norm, true
}

// accumulateReflectors sets m to the M of tridiagonalize. A block of reflections, with
// the rows V, is I - V'·L⁻ᵀ·V, where L is the lower triangle of V·V' with a unit diagonal.
func accumulateReflectors(a, m Matrix) {
	n := a.Rows
	for i := range n {
		clear(m.Row(i))
	}
	m.AddDiagonal(1)
	work, loan := borrowMatrix(3*reflectorBlock, n)
	defer loan.release()
	// H₁ is the identity.
	for first := 2; first < n; first += reflectorBlock {
		count := min(reflectorBlock, n-first)
		reach := first + count - 1
		v, l := work.Slice(0, count, 0, reach), work.Slice(count, 2*count, 0, count)
		projected, active := View(reach, count, work.Data[2*count*work.Stride:]), m.Slice(0, reach, 0, reach)
		for k := range count {
			clear(v.Row(k)[copy(v.Row(k), a.Row(first + k)[:first+k]):])
		}
		Syrk(1, v, Plain, 0, l)
		for k := range count {
			*l.address(k, k) = 1
		}
		Gemm(1, active, Plain, v, Transposed, 0, projected)
		SolveRight(l, Transposed, projected)
		Gemm(-1, projected, Plain, v, Plain, 1, active)
	}
}
