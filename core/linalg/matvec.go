package linalg

// SolveVector sets x to op(L)⁻¹·x.
func SolveVector(l Matrix, op Op, x []float64) {
	for i := range l.Rows {
		if op == Plain {
			x[i] = (x[i] - Dot(l.Row(i)[:i], x[:i])) / l.Row(i)[i]
		} else {
			i = l.Rows - 1 - i
			x[i] /= l.Row(i)[i]
			Axpy(-x[i], l.Row(i)[:i], x[:i])
		}
	}
}

// Symv sets y to A·x from the lower triangle of A.
func Symv(a Matrix, x, y []float64) {
	for i := range a.Rows {
		y[i] = Dot(a.Row(i)[:i+1], x[:i+1])
		Axpy(x[i], a.Row(i)[:i], y[:i])
	}
}

// CombineRows sets dst to Σ weights[k]·b.Row(rows[k]).
func CombineRows(dst []float64, weights []float64, rows []int32, b Matrix) {
	clear(dst)
	for k, w := range weights {
		Axpy(w, b.Row(int(rows[k])), dst)
	}
}

// Gemv sets y to alpha·op(a)·x + beta·y.
func Gemv(alpha float64, a Matrix, op Op, x []float64, beta float64, y []float64) {
	scaleOrClear(beta, y)
	for i := 0; i < a.Rows && a.Cols > 0; i++ {
		if op == Plain {
			y[i] += alpha * Dot(a.Row(i), x)
		} else {
			Axpy(alpha*x[i], a.Row(i), y)
		}
	}
}
