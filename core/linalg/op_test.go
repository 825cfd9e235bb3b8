package linalg

import "testing"

func TestKernelsPanicWhenShapesDoNotFit(t *testing.T) {
	square, wide, long, short := NewMatrix(9, 9), NewMatrix(9, 10), make([]float64, 9), make([]float64, 8)
	truncated := Matrix{Rows: 9, Cols: 9, Stride: 9, Data: make([]float64, 80)}
	for name, call := range map[string]func(){
		"Gemm":            func() { Gemm(1, wide, Plain, square, Plain, 0, NewMatrix(9, 9)) },
		"Gemm, truncated": func() { Gemm(1, square, Plain, square, Plain, 0, truncated) },
		"GemmLower":       func() { GemmLower(1, square, Plain, wide, Plain, 0, NewMatrix(9, 10)) },
		"SolveRight":      func() { SolveRight(square, Plain, wide) },
		"SolveVector":     func() { SolveVector(square, Plain, short) },
		"Cholesky":        func() { Cholesky(wide) },
		"CholeskyInverse": func() { CholeskyInverse(square, wide) },
		"Gemv":            func() { Gemv(1, wide, Plain, long, 0, long) },
		"Symv":            func() { Symv(square, long, short) },
		"CombineRows":     func() { CombineRows(short, long[:4], []int32{0, 1, 2, 3}, square) },
		"Transpose":       func() { Transpose(wide, NewMatrix(9, 10)) },
		"Eigen":           func() { Eigen(wide) },
		"Dot":             func() { Dot(long, short) },
		"Axpy":            func() { Axpy(1, long, short) },
		"Combine":         func() { Combine(long, 1, long, 1, short) },
	} {
		t.Run(name, func(t *testing.T) {
			defer func() {
				if recover() == nil {
					t.Error("no panic")
				}
			}()
			call()
		})
	}
}
