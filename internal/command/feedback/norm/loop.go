// Package norm computes the H2 and H∞ norms of a loop that a static gain closes, and their
// gradients by the gain. All work is done in the coordinates of a complex Schur form.
package norm

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/lapack"
	"gonum.org/v1/gonum/lapack/gonum"

	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/internal/limits"
)

// Plant is dx/dt = Ax + Bu, y = Cx.
type Plant struct{ A, B, C linalg.Matrix }

// Channel adds B1·w to dx/dt and D21·w to y, and defines z = C1·x + D11·w + D12·u.
type Channel struct{ B1, C1, D11, D12, D21 linalg.Matrix }

// Dual returns the system that the transposed gain gives the transposed response, and so the same norms.
func Dual(p Plant, c Channel) (Plant, Channel) {
	t := transposed
	return Plant{t(p.A), t(p.C), t(p.B)}, Channel{t(c.C1), t(c.B1), t(c.D11), t(c.D21), t(c.D12)}
}

// Loop is a plant under u = Ky.
type Loop struct {
	Poles    []complex128
	Abscissa float64

	m, k, bk, kc   linalg.Matrix // A + BKC, K, BK and KC
	t, left, right matrix        // T = left·(A + BKC)·right is upper triangular
	b, c           matrix        // left·B and C·right
}

// Close returns nil if the poles cannot be computed.
func (p Plant) Close(k linalg.Matrix) *Loop {
	l := &Loop{k: k, bk: product(p.B, k), kc: product(k, p.C), Abscissa: math.Inf(-1)}
	l.m = plusProduct(p.A, p.B, l.kc)
	n := p.A.Rows
	t, z := linalg.View(n, n, slices.Clone(l.m.Data)), linalg.NewMatrix(n, n)
	poles, balance := schur(t, z)
	if poles == nil {
		return nil
	}
	l.Poles, l.t, l.right = poles, complexOf(t), complexOf(z)
	l.triangulate()
	l.left = l.right.adjoint()
	for i, d := range balance {
		scale(d, l.right.row(i))
		for j := range n {
			l.left.row(j)[i] *= complex(1/d, 0)
		}
		l.Abscissa = max(l.Abscissa, real(poles[i]))
	}
	l.b, l.c = l.left.times(complexOf(p.B)), complexOf(p.C).times(l.right)
	return l
}

// schur overwrites M and returns its eigenvalues, or nil. Unless z is empty, M becomes the
// real Schur form Z'·D⁻¹·M·D·Z, where the diagonal matrix D balances it.
func schur(m, z linalg.Matrix) (values []complex128, d []float64) {
	if !isTame(m) {
		return nil, nil
	}
	var impl gonum.Implementation
	n := m.Rows
	limits.Spend(100 * n * n * n)
	space := make([]float64, 5*n)
	d, tau, re, im, work := space[:n], space[n:2*n-1], space[2*n:3*n], space[3*n:4*n], space[4*n:]
	impl.Dgebal(lapack.Scale, n, m.Data, n, d)
	impl.Dgehd2(n, 0, n-1, m.Data, n, tau, work)
	vectors := z.Rows > 0
	if vectors {
		copy(z.Data, m.Data)
		impl.Dorghr(n, 0, n-1, z.Data, n, tau, work, n)
	}
	for i := 2; i < n; i++ {
		clear(m.Row(i)[:i-1])
	}
	if impl.Dlahqr(vectors, vectors, n, 0, n-1, m.Data, n, re, im, 0, n-1, z.Data, n) > 0 {
		return nil, nil
	}
	values = make([]complex128, n)
	for i := range values {
		values[i] = complex(re[i], im[i])
	}
	return values, d
}

// triangulate splits each block of order 2 by the rotation whose first column is an eigenvector of it.
func (l *Loop) triangulate() {
	for k := range l.t.rows - 1 {
		upper, lower := l.t.row(k), l.t.row(k+1)
		if lower[k] == 0 {
			continue
		}
		vector := []complex128{l.Poles[k] - lower[k+1], lower[k]}
		scale(1/math.Hypot(cmplx.Abs(vector[0]), real(vector[1])), vector)
		c, s := vector[0], vector[1]
		for j := k; j < len(upper); j++ {
			upper[j], lower[j] = cmplx.Conj(c)*upper[j]+s*lower[j], c*lower[j]-s*upper[j]
		}
		for _, m := range []matrix{l.t, l.right} {
			for i := range m.rows {
				row := m.row(i)
				row[k], row[k+1] = c*row[k]+s*row[k+1], cmplx.Conj(c)*row[k+1]-s*row[k]
			}
		}
		upper[k], lower[k], lower[k+1] = l.Poles[k], 0, l.Poles[k+1]
	}
}

// Transfer is the response of a loop from w to z.
type Transfer struct {
	*Loop
	input, output, direct linalg.Matrix // B1 + BK·D21, C1 + D12·KC and D11 + D12·K·D21
	bw, cz                matrix        // the first two in Schur coordinates
	d12, d21              matrix
}

// Through returns the response of a channel.
func (l *Loop) Through(c Channel) *Transfer {
	g := &Transfer{
		Loop: l, d12: complexOf(c.D12), d21: complexOf(c.D21),
		input: plusProduct(c.B1, l.bk, c.D21), output: plusProduct(c.C1, c.D12, l.kc), direct: plusProduct(c.D11, product(c.D12, l.k), c.D21),
	}
	g.bw, g.cz = l.left.times(complexOf(g.input)), complexOf(g.output).times(l.right)
	return g
}

// resolve replaces each row x of m by (sI − T)⁻¹·x, for the leading block of T of that order.
func resolve(t matrix, s complex128, m matrix) matrix {
	for i := m.cols - 1; i >= 0; i-- {
		row := t.row(i)
		pivot := 1 / (s - row[i])
		for j := range m.rows {
			x := m.row(j)
			x[i] = (x[i] + dot(x[i+1:], row[i+1:])) * pivot
		}
	}
	return m
}

// flipped returns the adjoint of M with its rows and columns in reverse order. That of T is upper triangular too.
func flipped(m matrix) matrix { return reversed(m.adjoint()) }

func reversed(m matrix) matrix {
	slices.Reverse(m.data)
	return m
}

// Sizes returns the magnitudes of the entries of C(sI − A − BKC)⁻¹B.
func (l *Loop) Sizes(s complex128) linalg.Matrix {
	sizes, states := linalg.NewMatrix(l.c.rows, l.b.cols), resolve(l.t, s, l.b.transpose())
	for i := range sizes.Rows {
		for j := range sizes.Cols {
			sizes.Row(i)[j] = cmplx.Abs(dot(l.c.row(i), states.row(j)))
		}
	}
	return sizes
}
