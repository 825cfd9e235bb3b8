package face

import (
	"math"
	"slices"

	"github.com/labrun-opt/labrun/core/linalg"
)

// An arrow is here a large cone whose couplings all lie in one row, its head, as those of a second-order cone do. Only they and the diagonal
// have places. Its other elements are zero in a slack, and in a multiplier whatever makes it semidefinite. All here takes linear time.

// leastArrow is the order from which that is worth leaving the dense algebra.
const leastArrow = 150

// headOf returns the head if the rows are those of an arrow, or else none.
func (t *table) headOf(rows []int) int {
	head := slices.MaxFunc(rows, func(a, b int) int { return len(t.rows[a].couplings) - len(t.rows[b].couplings) })
	if len(rows) < leastArrow || slices.ContainsFunc(rows, func(k int) bool { return k != head && len(t.rows[k].couplings) > 1 }) {
		return none
	}
	return head
}

// head returns that of the row's cone.
func (t *table) head(row int) int { return t.cones[t.rows[row].cone].head }

// arrowInverse is the inverse of a slack on some rows of an arrow, as a diagonal matrix plus v·v'.
type arrowInverse struct{ diagonal, v []float64 }

// invertArrow adds a shift to each row's diagonal element, and reports whether the result is definite.
func (t *table) invertArrow(values []float64, rows []int, shift func(place int) float64) (_ arrowInverse, definite bool) {
	s, head := arrowInverse{make([]float64, len(rows)), make([]float64, len(rows))}, t.head(rows[0])
	pivot := 0.0
	for i, k := range rows {
		own, coupling := values[t.place(k, k)]+shift(t.place(k, k)), values[t.place(k, head)]
		if !(own > 0) {
			return s, false
		}
		if k == head {
			s.v[i], pivot = 1, pivot+own
		} else {
			s.diagonal[i], s.v[i], pivot = 1/own, -coupling/own, pivot-coupling*coupling/own
		}
	}
	if !slices.Contains(rows, head) {
		clear(s.v)
		return s, true
	}
	linalg.Scale(1/math.Sqrt(pivot), s.v)
	return s, pivot > 0
}

// sandwich multiplies a change on those rows by the inverse from both sides.
func (s arrowInverse) sandwich(t *table, rows []int, change []float64) {
	head := t.head(rows[0])
	h, g := slices.Index(rows, head), make([]float64, len(rows)) // g is the change times v
	for i, k := range rows {
		if g[i] += change[t.place(k, k)] * s.v[i]; h >= 0 && i != h {
			g[i], g[h] = g[i]+change[t.place(k, head)]*s.v[h], g[h]+change[t.place(k, head)]*s.v[i]
		}
	}
	along := linalg.Dot(s.v, g)
	for i, k := range rows {
		d, v, own := s.diagonal[i], s.v[i], &change[t.place(k, k)]
		if *own = d*d**own + 2*d*g[i]*v + along*v*v; h >= 0 && i != h {
			change[t.place(k, head)] = (d*g[i] + along*v) * s.v[h]
		}
	}
}

// completeArrow sets two columns of a factor of the multiplier on some rows of an arrow. Where a row and the head
// are not semidefinite together, it raises the diagonal element that needs less.
func (t *table) completeArrow(y []float64, rows []int, factorRow func(row int) []float64) {
	head, top := t.head(rows[0]), 0.0
	if slices.Contains(rows, head) {
		top = max(0, y[t.place(head, head)])
		for _, k := range rows {
			if own, coupling := y[t.place(k, k)], y[t.place(k, head)]; k != head && own > top {
				top = max(top, coupling*coupling/own)
			}
		}
	}
	for _, k := range rows {
		r := factorRow(k)
		if k == head {
			r[0] = math.Sqrt(top)
			continue
		}
		if top > 0 {
			r[0] = y[t.place(k, head)] / math.Sqrt(top)
		}
		r[1] = math.Sqrt(max(0, y[t.place(k, k)]-r[0]*r[0]))
	}
}

// leadingArrow is leading for an arrow, which needs no factor.
type leadingArrow struct {
	rows    []int // but for the head
	hasHead bool
}

func (t *bordering) leadingArrowRows(row int) *leadingArrow {
	k := t.rows[row].cone
	if t.arrows[k] == nil {
		t.arrows[k] = &leadingArrow{}
		t.arrows[k].extend(t, slices.DeleteFunc(slices.Clone(t.cones[k].rows), func(r int) bool { return !t.stays(r) }))
	}
	return t.arrows[k]
}

// withLoad adds the load of one row to that of others. The rows of a multiplier can be completed so that they share it.
func (t *bordering) withLoad(load, more float64) float64 {
	if t.completable {
		return max(load, more)
	}
	return load + more
}

func (f *leadingArrow) extend(t *bordering, rows []int) {
	for _, k := range rows {
		if k == t.head(k) {
			f.hasHead = true
		} else {
			f.rows = append(f.rows, k)
		}
	}
}

// loadOf returns the least diagonal element of the head that some rows allow, given their own.
func (t *bordering) loadOf(rows []int, own func(row int) float64) (load float64) {
	for _, k := range rows {
		if coupling := t.values[t.place(k, t.head(k))]; k != t.head(k) {
			load = t.withLoad(load, coupling*coupling/own(k))
		}
	}
	return load
}

// arrowMultiple is the multiple of the direction that raise needs for some rows of an arrow. It goes by the diagonal of the direction.
func (t *bordering) arrowMultiple(rows []int, direction map[int]float64) float64 {
	shifted := func(k int) float64 { return max(0, t.values[t.place(k, k)]) + max(t.shift, leastShift) }
	f, head, one := t.leadingArrowRows(rows[0]), t.head(rows[0]), func(int) float64 { return 1 }
	// These are what the head must exceed, and what the others must.
	var top, rest float64
	switch {
	case slices.Contains(rows, head):
		top = t.withLoad(t.loadOf(f.rows, shifted), t.loadOf(rows, one))
	case f.hasHead && t.completable:
		rest = t.loadOf(rows, one) / shifted(head)
	case f.hasHead:
		rest = t.loadOf(rows, one) / max(shifted(head)-t.loadOf(f.rows, shifted), leastShift)
	}
	multiple := math.Inf(-1)
	for _, k := range rows {
		need, place := rest, t.place(k, k)
		if k == head {
			need = top
		}
		multiple = max(multiple, (2*need+1-t.values[place])/direction[place])
	}
	return multiple
}
