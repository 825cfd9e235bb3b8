package linalg

import (
	"fmt"
	"math"

	"github.com/labrun-opt/labrun/core/internal/parallel"
	"github.com/labrun-opt/labrun/core/linalg/internal/kernel"
)

// pointAt makes r the four rows of m that start with row i.
func (m *Matrix) pointAt(r *kernel.FourRows, i int) {
	for k := range r.Row {
		r.Row[k] = m.address(i+k, 0)
	}
}

func mustHaveLength(x []float64, n int) {
	if len(x) < n {
		panic(fmt.Sprintf("linalg: got a vector of length %d, need %d", len(x), n))
	}
}

// Gemv sets y to alpha·op(a)·x + beta·y. It does not read y if beta is 0.
func Gemv(alpha float64, a Matrix, op Op, x []float64, beta float64, y []float64) {
	a.mustBe(op, len(y), len(x))
	scaleOrClear(beta, y)
	switch threads := parallel.Threads(8 * a.Rows * a.Cols); {
	case a.Cols == 0:
	case threads == 1:
		addProduct(alpha, a, op, x, y)
	default:
		addProductOnThreads(alpha, a, op, x, y, threads)
	}
}

func addProductOnThreads(alpha float64, a Matrix, op Op, x, y []float64, threads int) {
	parallel.Ranges(len(y), roundUp(ceilDiv(len(y), threads), 32), threads, func(_, from, to int) {
		if op == Plain {
			addProduct(alpha, a.Slice(from, to, 0, a.Cols), op, x, y[from:to])
		} else {
			addProduct(alpha, a.Slice(0, a.Rows, from, to), op, x, y[from:to])
		}
	})
}

func addProduct(alpha float64, a Matrix, op Op, x, y []float64) {
	var four kernel.FourRows
	i := 0
	for ; i+4 <= a.Rows; i += 4 {
		a.pointAt(&four, i)
		if op == Plain {
			four.Dots(a.Cols, &x[0])
			for k := range four.Dot {
				y[i+k] += alpha * four.Dot[k]
			}
		} else {
			for k := range four.Weight {
				four.Weight[k] = alpha * x[i+k]
			}
			four.Axpys(a.Cols, &y[0])
		}
	}
	for ; i < a.Rows; i++ {
		if op == Plain {
			y[i] += alpha * Dot(a.Row(i), x)
		} else {
			Axpy(alpha*x[i], a.Row(i), y)
		}
	}
}

// Symv sets y to A·x from the lower triangle of A.
func Symv(a Matrix, x, y []float64) {
	a.mustBeSquare()
	mustHaveLength(x, a.Rows)
	mustHaveLength(y, a.Rows)
	if a.Rows <= sharedOrder {
		symvRows(a, span{0, a.Rows}, x, y)
	} else {
		symvInBands(a, x, y)
	}
}

// symvInBands gives each of some bands of equal area sums of its own, which are the
// same for any number of threads.
func symvInBands(a Matrix, x, y []float64) {
	const bands = 4
	sums, work := borrowMatrix(bands, a.Rows)
	edge := func(band int) int {
		return max(0, a.Rows-roundUp(int(float64(a.Rows)*(1-math.Sqrt(float64(band)/bands))), 4))
	}
	parallel.For(bands, parallel.ForPass(a.Rows*a.Rows/2), func(_, band int) {
		clear(sums.Row(band))
		symvRows(a, span{edge(band), edge(band + 1)}, x, sums.Row(band))
	})
	CombineRows(y[:a.Rows], []float64{1, 1, 1, 1}, []int32{0, 1, 2, 3}, sums)
	work.release()
}

// Above this order a product or solve with a vector goes in bands that threads can share.
const sharedOrder = 768

// symvRows sets y in the given rows, and adds to it above them.
func symvRows(a Matrix, rows span, x, y []float64) {
	var four kernel.FourRows
	group := span{rows.from, rows.from + firstGroup(rows.len()).to} // short only at the top of the matrix
	for ; group.from < rows.to; group = (span{group.to, group.to + 4}) {
		if group.from > 0 {
			a.pointAt(&four, group.from)
			four.Weight = [4]float64(x[group.from:])
			four.DotsAndAxpys(group.from, &x[0], &y[0])
		}
		xs, ys := x[group.from:group.to], y[group.from:group.to]
		for i, xi := range xs {
			row := a.Data[(group.from+i)*a.Stride+group.from:]
			sum := four.Dot[i] + row[i]*xi
			for j, v := range row[:i] {
				sum += v * xs[j]
				ys[j] += v * xi
			}
			ys[i] = sum
		}
	}
}

// firstGroup returns the top one to four rows of a triangle, which leave a multiple of four.
func firstGroup(n int) span { return span{0, (n+3)%4 + 1} }

// SolveVector sets x to op(L)⁻¹·x, where L is the lower triangle of l.
func SolveVector(l Matrix, op Op, x []float64) {
	l.mustBeSquare()
	mustHaveLength(x, l.Rows)
	if n := l.Rows; n > sharedOrder {
		half := halve(n)
		leading, below, trailing := l.Slice(0, half, 0, half), l.Slice(half, n, 0, half), l.Slice(half, n, half, n)
		first, second := x[:half], x[half:n]
		if op == Transposed {
			leading, trailing, first, second = trailing, leading, second, first
		}
		SolveVector(leading, op, first)
		Gemv(-1, below, op, first, 1, second)
		SolveVector(trailing, op, second)
	} else if op == Plain {
		solveForward(&l, x)
	} else {
		solveBackward(&l, x)
	}
}

func solveForward(l *Matrix, x []float64) {
	var four kernel.FourRows
	for group := firstGroup(l.Rows); group.from < l.Rows; group = (span{group.to, group.to + 4}) {
		if group.from > 0 {
			l.pointAt(&four, group.from)
			four.Dots(group.from, &x[0])
		}
		xs := x[group.from:group.to]
		for i := range xs {
			row := l.Data[(group.from+i)*l.Stride+group.from:]
			rest := xs[i] - four.Dot[i]
			for j, v := range row[:i] {
				rest -= v * xs[j]
			}
			xs[i] = rest / row[i]
		}
	}
}

func solveBackward(l *Matrix, x []float64) {
	var four kernel.FourRows
	for end := l.Rows; end > 0; end -= 4 {
		first := max(0, end-4)
		xs := x[first:end]
		for i := len(xs) - 1; i >= 0; i-- {
			row := l.Data[(first+i)*l.Stride+first:]
			solved := xs[i] / row[i]
			xs[i], four.Weight[i] = solved, -solved
			for j, v := range row[:i] {
				xs[j] -= v * solved
			}
		}
		if first > 0 {
			l.pointAt(&four, first)
			four.Axpys(first, &x[0])
		}
	}
}

// CombineRows sets dst to Σ weights[k]·b.Row(rows[k]). dst may be one of those rows.
func CombineRows(dst []float64, weights []float64, rows []int32, b Matrix) {
	if b.Cols == 0 || len(weights) == 0 {
		clear(dst)
		return
	}
	b.mustBe(Plain, b.Rows, len(dst))
	for _, row := range rows[:len(weights)] {
		if uint(row) >= uint(b.Rows) {
			panic("linalg: no such row")
		}
	}
	kernel.Gather(b.Cols, &dst[0], len(weights), &weights[0], &rows[0], &b.Data[0], b.Stride)
}

// DotRows sets dst[k] to x'·b.Row(rows[k]).
func DotRows(dst []float64, x []float64, rows []int32, b Matrix) {
	b.mustBe(Plain, b.Rows, len(x))
	var four kernel.FourRows
	for ; len(rows) >= 4 && len(x) >= shortVector; rows, dst = rows[4:], dst[4:] {
		for k := range four.Row {
			four.Row[k] = &b.Row(int(rows[k]))[0]
		}
		four.Dots(len(x), &x[0])
		copy(dst[:4], four.Dot[:])
	}
	for k, row := range rows {
		dst[k] = Dot(x, b.Row(int(row)))
	}
}
