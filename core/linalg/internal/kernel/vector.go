package kernel

import (
	"math"
	"unsafe"
)

// FourRows is four rows that are read together, which saves passes over the vector
// that they all meet.
type FourRows struct {
	Row         [4]*float64
	Weight, Dot [4]float64
}

func dotPortable(n int, x, y *float64) float64 {
	xs, ys := unsafe.Slice(x, n), unsafe.Slice(y, n)
	var even, odd float64
	for i := 1; i < n; i += 2 {
		even, odd = even+xs[i-1]*ys[i-1], odd+xs[i]*ys[i]
	}
	if n%2 == 1 {
		even += xs[n-1] * ys[n-1]
	}
	return even + odd
}

func magnitudesPortable(n int, x *float64) (largest, sum float64) {
	for _, v := range unsafe.Slice(x, n) {
		if v = math.Abs(v); v > largest {
			largest = v
		}
		sum += v
	}
	return largest, sum
}

func scalePortable(n int, alpha float64, x *float64) {
	for i := range n {
		*at(x, i) *= alpha
	}
}

func axpyPortable(n int, alpha float64, x, y *float64) {
	for i, v := range unsafe.Slice(x, n) {
		*at(y, i) += alpha * v
	}
}

func combinePortable(n int, dst *float64, alpha float64, x *float64, beta float64, y *float64) {
	for i, v := range unsafe.Slice(x, n) {
		*at(dst, i) = alpha*v + beta**at(y, i)
	}
}

func fourDotsPortable(r *FourRows, n int, x *float64) {
	a, b, c, d := r.Row[0], r.Row[1], r.Row[2], r.Row[3]
	var ax, bx, cx, dx float64
	for i, v := range unsafe.Slice(x, n) {
		ax, bx, cx, dx = ax+*at(a, i)*v, bx+*at(b, i)*v, cx+*at(c, i)*v, dx+*at(d, i)*v
	}
	r.Dot = [4]float64{ax, bx, cx, dx}
}

func fourAxpysPortable(r *FourRows, n int, y *float64) {
	a, b, c, d := r.Row[0], r.Row[1], r.Row[2], r.Row[3]
	wa, wb, wc, wd := r.Weight[0], r.Weight[1], r.Weight[2], r.Weight[3]
	for i := range n {
		*at(y, i) += *at(a, i)*wa + *at(b, i)*wb + *at(c, i)*wc + *at(d, i)*wd
	}
}

func fourDotsAndAxpysPortable(r *FourRows, n int, x, y *float64) {
	fourDotsPortable(r, n, x)
	fourAxpysPortable(r, n, y)
}

func rotatePortable(n int, rotations, last *float64) {
	width := TileCols()
	for k := range n {
		cos, sin := *at(rotations, 2*k), *at(rotations, 2*k+1)
		lower, upper := unsafe.Slice(at(last, -k*width), width), unsafe.Slice(at(last, -(k+1)*width), width)
		for j, u := range upper {
			lower[j], upper[j] = sin*u+cos*lower[j], cos*u-sin*lower[j]
		}
	}
}

func gatherPortable(n int, dst *float64, count int, weights *float64, rows *int32, b *float64, stride int) {
	var sums [64]float64
	for first := 0; first < n; first += len(sums) {
		part := sums[:min(len(sums), n-first)]
		clear(part)
		for k, row := range unsafe.Slice(rows, count) {
			axpyPortable(len(part), *at(weights, k), at(b, int(row)*stride+first), &part[0])
		}
		copy(unsafe.Slice(at(dst, first), len(part)), part)
	}
}
