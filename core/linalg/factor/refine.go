package factor

import (
	"math"

	"github.com/labrun-opt/labrun/core/linalg"
)

// Refinement aims at one backward error, and has failed above the other.
const targetError, acceptableError = 1e-12, 1e-8

// refiner does iterative refinement on an equilibrated system.
type refiner struct {
	rhs, solution, previous []float64
	residual, terms         []float64 // b - A·x, and |b| + |A|·|x|
}

func (r *refiner) resize(n int) {
	for _, v := range [...]*[]float64{&r.rhs, &r.solution, &r.previous, &r.residual, &r.terms} {
		*v = resized(*v, n)
	}
}

// solve finds the solution for the right-hand side scale·b, and returns its backward error.
func (r *refiner) solve(a linalg.Sym, l *factors, scale, b []float64) float64 {
	for i, s := range scale {
		r.rhs[i] = s * b[i]
	}
	copy(r.solution, r.rhs)
	l.solve(r.solution)
	best := r.backwardError(a)
	for step := 0; step < 10 && best > targetError; step++ {
		l.solve(r.residual)
		r.solution, r.previous = r.previous, r.solution
		linalg.Combine(r.solution, 1, r.previous, 1, r.residual)
		next := r.backwardError(a)
		if !(next < best) {
			r.solution, r.previous = r.previous, r.solution
			break
		}
		if next > best/2 {
			return next
		}
		best = next
	}
	return best
}

// backwardError sets the residual and compares it row by row with the terms that made
// it, so that small rows count too. A floor spares the rows whose terms all vanish.
func (r *refiner) backwardError(a linalg.Sym) float64 {
	for i, b := range r.rhs {
		r.residual[i], r.terms[i] = b, math.Abs(b)
	}
	r.subtractProduct(a)
	floor := 1e-9 * linalg.NormInf(r.terms)
	if !(floor <= math.MaxFloat64) {
		return math.NaN()
	}
	worst := 0.0
	for i, v := range r.residual {
		if v, size := math.Abs(v), r.terms[i]+floor; v > worst*size {
			worst = v / size
		}
	}
	return worst
}

func (r *refiner) subtractProduct(a linalg.Sym) {
	x, residual, terms := r.solution, r.residual, r.terms
	for j, xj := range x {
		var sum, size float64
		if a.IsDense() {
			sum = a.Val[j*a.N+j] * xj
			size = math.Abs(sum)
			for i, v := range a.Val[j*a.N:][:j] {
				residual[i], terms[i] = residual[i]-v*xj, terms[i]+math.Abs(v*xj)
				sum, size = sum+v*x[i], size+math.Abs(v*x[i])
			}
		} else {
			sum = a.Val[a.Ptr[j]] * xj
			size = math.Abs(sum)
			values := a.Val[a.Ptr[j]+1 : a.Ptr[j+1]]
			for k, i := range a.Row[a.Ptr[j]+1:][:len(values)] {
				v := values[k]
				residual[i], terms[i] = residual[i]-v*xj, terms[i]+math.Abs(v*xj)
				sum, size = sum+v*x[i], size+math.Abs(v*x[i])
			}
		}
		residual[j], terms[j] = residual[j]-sum, terms[j]+size
	}
}
