package linalg

import (
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"github.com/labrun-opt/labrun/core/linalg/internal/kernel"
)

// This file holds the plain versions and the inputs that the kernels' tests share.

const roundoff = 0x1p-53

var bothOps = []Op{Plain, Transposed}

// onEveryPath runs the test once for each instruction set that this processor has.
func onEveryPath(t *testing.T, test func(t *testing.T, rng *rand.Rand)) {
	t.Helper()
	defer func() { kernel.Active = kernel.Best() }()
	for kernel.Active = kernel.Best(); kernel.Active >= kernel.Portable; kernel.Active-- {
		t.Run(Kernel(), func(t *testing.T) { test(t, rand.New(rand.NewPCG(1, 2))) })
	}
}

func withThreads(threads int, f func()) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(threads))
	f()
}

// ordersUpTo returns 0 to n, and then the larger ones; a short run takes only the first.
func ordersUpTo(n int, larger ...int) []int {
	if testing.Short() {
		larger = larger[:min(1, len(larger))]
	}
	orders := make([]int, n+1)
	for i := range orders {
		orders[i] = i
	}
	return append(orders, larger...)
}

// untouchable fills what a kernel may neither use nor change.
var untouchable = math.Float64frombits(0x7ff0_0000_dead_beef)

func randomVector(rng *rand.Rand, n int) []float64 { return paddedRandom(rng, 1, n).Row(0) }

// paddedRandom returns a matrix at an odd address, with untouchable numbers after each row.
func paddedRandom(rng *rand.Rand, rows, cols int) Matrix {
	m := Matrix{Rows: rows, Cols: cols, Stride: cols + rng.IntN(4)}
	m.Data = slices.Repeat([]float64{untouchable}, rows*m.Stride+9)[1:]
	for i := range rows {
		for j := range cols {
			m.Row(i)[j] = 2*rng.Float64() - 1
		}
	}
	return m
}

func randomOperand(rng *rand.Rand, op Op, rows, cols int) Matrix {
	if op == Transposed {
		rows, cols = cols, rows
	}
	return paddedRandom(rng, rows, cols)
}

func cloned(m Matrix) Matrix {
	m.Data = slices.Clone(m.Data)
	return m
}

// withUpper returns a copy of m whose strict upper triangle holds v.
func withUpper(m Matrix, v float64) Matrix {
	m = cloned(m)
	for i := range m.Rows {
		for j := i + 1; j < m.Cols; j++ {
			m.Row(i)[j] = v
		}
	}
	return m
}

func mapped(m Matrix, op Op, f func(float64) float64) Matrix {
	result := NewMatrix(m.shape(op))
	for i := range m.Rows {
		for j, v := range m.Row(i) {
			if op == Plain {
				result.Row(i)[j] = f(v)
			} else {
				result.Row(j)[i] = f(v)
			}
		}
	}
	return result
}

func plainApply(m Matrix, op Op) Matrix { return mapped(m, op, func(v float64) float64 { return v }) }

// plainProduct returns op(a)·op(b), and |op(a)|·|op(b)|, which scales its rounding error.
func plainProduct(a Matrix, opA Op, b Matrix, opB Op) (value, size Matrix) {
	a, b = plainApply(a, opA), plainApply(b, !opB)
	value, size = NewMatrix(a.Rows, b.Rows), NewMatrix(a.Rows, b.Rows)
	for i := range a.Rows {
		for j := range b.Rows {
			sum, magnitude, column := 0.0, 0.0, b.Row(j)
			for p, v := range a.Row(i) {
				sum, magnitude = sum+v*column[p], magnitude+math.Abs(v*column[p])
			}
			value.Row(i)[j], size.Row(i)[j] = sum, magnitude
		}
	}
	return value, size
}

// randomSpectrum returns a symmetric matrix with the given eigenvalues, up to rounding.
func randomSpectrum(rng *rand.Rand, values []float64) Matrix {
	n := len(values)
	a := paddedRandom(rng, n, n)
	for i, v := range values {
		clear(a.Row(i))
		a.Row(i)[i] = v
	}
	for range 4 {
		// Reflect on both sides: A - v·w' - w·v'.
		v := View(n, 1, randomVector(rng, n))
		vv, _ := plainProduct(v, Transposed, v, Plain)
		w, _ := plainProduct(a, Plain, v, Plain)
		vw, _ := plainProduct(v, Transposed, w, Plain)
		for i := range n {
			w.Data[i] = 2 / vv.Data[0] * (w.Data[i] - vw.Data[0]/vv.Data[0]*v.Data[i])
		}
		for i := range n {
			for j := range i + 1 {
				a.Row(i)[j] -= v.Data[i]*w.Data[j] + w.Data[i]*v.Data[j]
				a.Row(j)[i] = a.Row(i)[j]
			}
		}
	}
	return a
}

// randomDefinite returns a matrix whose eigenvalues fall evenly from 1 to 1/condition.
func randomDefinite(rng *rand.Rand, n int, condition float64) Matrix {
	values := make([]float64, n)
	for i := range values {
		values[i] = math.Pow(condition, -float64(i)/float64(max(1, n-1)))
	}
	return randomSpectrum(rng, values)
}

// requireWithin checks |got - want| <= terms·roundoff·size, entry by entry.
func requireWithin(t *testing.T, what string, got, want, size Matrix, terms int) {
	t.Helper()
	for i := range want.Rows {
		for j, w := range want.Row(i) {
			if g := got.Row(i)[j]; !(math.Abs(g-w) <= float64(terms)*roundoff*size.Row(i)[j]) {
				t.Fatalf("%s, %d×%d: entry (%d, %d) is %v, want %v", what, want.Rows, want.Cols, i, j, g, w)
			}
		}
	}
}

// requireUntouched checks that all untouchable numbers of before are still in after.
func requireUntouched(t *testing.T, what string, before, after Matrix) {
	t.Helper()
	for i, v := range before.Data {
		if math.Float64bits(v) == math.Float64bits(untouchable) && !sameBits(v, after.Data[i]) {
			t.Fatalf("%s, %d×%d of stride %d: wrote to offset %d", what, before.Rows, before.Cols, before.Stride, i)
		}
	}
}

func sameBits(a, b float64) bool { return math.Float64bits(a) == math.Float64bits(b) }
