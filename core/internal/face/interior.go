package face

import (
	"math"
	"slices"

	"github.com/labrun-opt/labrun/core/linalg"
)

// Carries reports whether x stands for a point of the given problem, as far as it is feasible in the reduced one. It must have the values
// that the deductions fix. If rows were eliminated, it must be strictly inside the rest: the two problems can differ if no point is.
func (r *Reduction) Carries(x []float64) bool {
	for _, step := range r.deductions {
		if i := step.variable; i != none && !(math.Abs(x[i]-r.values[i]) <= rounding*math.Abs(x[i])) {
			return false
		}
	}
	return !r.has(eliminated) || r.isInside(x)
}

// leastMargin is the share of a row's size that stands clear of rounding.
const leastMargin = 1e-13

// isInside reports whether x is inside the cones of the reduced problem, by far more than it misses the equations.
func (r *Reduction) isInside(x []float64) bool {
	values, sizes := r.remainder(x)
	margin := leastMargin
	for q, s := range r.states {
		if place := r.entries[q].place; s == vanishes && values[place] != 0 {
			margin = max(margin, 10*math.Abs(values[place])/sizes[place])
		}
	}
	return !slices.ContainsFunc(r.keptCones(), func(rows []int) bool { return !r.isDefiniteWith(values, rows, shareOf(-margin, sizes)) })
}

// remainder evaluates the entries of the reduced problem, by their places.
func (r *Reduction) remainder(x []float64) (values, sizes []float64) {
	values, sizes = make([]float64, r.size), make([]float64, r.size)
	for q, s := range r.states {
		if e := &r.entries[q]; s.remains() {
			values[e.place], sizes[e.place] = e.at(x)
		}
	}
	return values, sizes
}

func (r *Reduction) keptCones() (cones [][]int) {
	for _, c := range r.cones {
		if rows := r.kept(c.rows); len(rows) > 0 {
			cones = append(cones, rows)
		}
	}
	return cones
}

func shareOf(share float64, sizes []float64) func(place int) float64 {
	return func(place int) float64 { return share * sizes[place] }
}

// isDefiniteWith tests a slack on some rows of a cone, with a shift added to each element of the diagonal.
func (t *table) isDefiniteWith(values []float64, rows []int, shift func(place int) float64) bool {
	if t.head(rows[0]) != none {
		_, definite := t.invertArrow(values, rows, shift)
		return definite
	}
	return linalg.Cholesky(t.shifted(values, rows, shift))
}

// shifted is gather with such a shift.
func (t *table) shifted(values []float64, rows []int, shift func(place int) float64) linalg.Matrix {
	a := t.gather(values, rows)
	for i, k := range rows {
		a.Row(i)[i] += shift(t.place(k, k))
	}
	return a
}

// A point that is further outside than this share of its rows' sizes is left where it is.
const farOutside = 1e-4

// movedInside takes a point near the boundary of the reduced problem inside, by at least a share of each row's size if it can.
// The step is the least-squares one in the metric of the shifted barrier, in which only the directions of small slack count.
func (r *Reduction) movedInside(x, y []float64, share float64) []float64 {
	values, sizes := r.remainder(x)
	for place := range sizes {
		// A row whose terms are all zero gets the size at which it matters to the objective.
		sizes[place] += 1 / max(1, math.Abs(y[place]))
	}
	m := metric{Reduction: r, cones: r.keptCones(), weights: make([]float64, r.size)}
	for _, rows := range m.cones {
		for !r.isDefiniteWith(values, rows, shareOf(share/2, sizes)) {
			if share *= 2; share > farOutside {
				return x
			}
		}
	}
	target := make([]float64, r.size)
	for _, rows := range m.cones {
		m.addInverse(values, rows, shareOf(share, sizes))
		for _, k := range rows {
			target[r.place(k, k)] = share * sizes[r.place(k, k)]
		}
	}
	for q, s := range r.states {
		if place := r.entries[q].place; s == vanishes {
			target[place], m.weights[place] = -values[place], 100/(share*sizes[place])
		}
	}
	step := m.fit(target)
	linalg.Axpy(1, x, step)
	return step
}

// metric weighs the changes of the entries that remain.
type metric struct {
	*Reduction
	cones      [][]int
	sandwiches []func(change []float64) // each multiplies that of a cone by the inverse of its slack, from both sides
	weights    []float64                // of the equations, and the diagonals of the inverses
}

func (m *metric) addInverse(values []float64, rows []int, shift func(place int) float64) {
	if m.head(rows[0]) != none {
		inverse, _ := m.invertArrow(values, rows, shift)
		for i, k := range rows {
			m.weights[m.place(k, k)] = inverse.diagonal[i] + inverse.v[i]*inverse.v[i]
		}
		m.sandwiches = append(m.sandwiches, func(change []float64) { inverse.sandwich(m.table, rows, change) })
		return
	}
	factor, inverse := m.shifted(values, rows, shift), linalg.NewMatrix(len(rows), len(rows))
	linalg.Cholesky(factor)
	linalg.CholeskyInverse(factor, inverse)
	for i, k := range rows {
		m.weights[m.place(k, k)] = inverse.Row(i)[i]
	}
	m.sandwiches = append(m.sandwiches, func(change []float64) {
		a, half := m.gather(change, rows), linalg.NewMatrix(len(rows), len(rows))
		linalg.Gemm(1, inverse, linalg.Plain, a, linalg.Plain, 0, half)
		linalg.Gemm(1, half, linalg.Plain, inverse, linalg.Plain, 0, a)
		for i, row := range rows {
			for j, col := range rows[:i+1] {
				change[m.place(row, col)] = a.Row(i)[j]
			}
		}
	})
}

// pull returns the gradient by the free variables of half the squared length of a change, which it overwrites.
func (m metric) pull(change []float64) []float64 {
	for _, sandwich := range m.sandwiches {
		sandwich(change)
	}
	gradient := make([]float64, len(m.values))
	m.eachTerm(func(e *entry, isEquation bool, t term) {
		weight := e.multiplicity()
		if isEquation {
			weight = m.weights[e.place] * m.weights[e.place]
		}
		gradient[t.variable] += weight * t.coefficient * change[e.place]
	})
	return gradient
}

func (m metric) eachTerm(visit func(e *entry, isEquation bool, t term)) {
	for q, s := range m.states {
		for _, t := range m.entries[q].terms {
			if s.remains() && !m.pinned[t.variable] {
				visit(&m.entries[q], s == vanishes, t)
			}
		}
	}
}

// fit returns the step whose change of the entries is nearest to a target, by conjugate gradients with a diagonal preconditioner.
func (m metric) fit(target []float64) []float64 {
	const mostIterations, tolerance = 50, 1e-12
	n := len(m.values)
	diagonal, step, direction, scaled := make([]float64, n), make([]float64, n), make([]float64, n), make([]float64, n)
	m.eachTerm(func(e *entry, isEquation bool, t term) {
		a, b := e.place, e.place
		if !isEquation {
			a, b = m.place(e.row, e.row), m.place(e.col, e.col)
		}
		diagonal[t.variable] += m.weights[a] * m.weights[b] * t.coefficient * t.coefficient
	})
	residual, first, last := m.pull(target), 0.0, math.Inf(1)
	for range mostIterations {
		for i, d := range diagonal {
			if d > 0 {
				scaled[i] = residual[i] / d
			}
		}
		now := linalg.Dot(residual, scaled)
		if first = max(first, now); !(now > tolerance*first) {
			break
		}
		linalg.Combine(direction, 1, scaled, now/last, direction)
		clear(target)
		m.eachTerm(func(e *entry, _ bool, t term) { target[e.place] += t.coefficient * direction[t.variable] })
		product := m.pull(target)
		length := now / linalg.Dot(direction, product)
		linalg.Axpy(length, direction, step)
		linalg.Axpy(-length, product, residual)
		last = now
	}
	return step
}
