package face

import (
	"math"

	"github.com/labrun-opt/labrun/core/linalg"
)

// bordering makes the cones of a vector definite again as their rows come back. For each cone that
// has got one back, it keeps the Cholesky factor of the rows so far, with a shift on the diagonal.
type bordering struct {
	*table
	values []float64
	stays  func(row int) bool
	shift  float64 // the least, which grows if the rows that stay need it
	// completable says that the vector is of multipliers, so that the elements without a place are free.
	completable bool

	leading map[int]*leading
	arrows  map[int]*leadingArrow
}

const leastShift = 1e-12

func (t *table) newBordering(values []float64, stays func(row int) bool) *bordering {
	return &bordering{table: t, values: values, stays: stays, leading: map[int]*leading{}, arrows: map[int]*leadingArrow{}}
}

// leading is the rows of a cone so far, with their Cholesky factor.
type leading struct {
	rows   []int
	factor linalg.Matrix // of the order of the whole cone
}

func (f *leading) lower() linalg.Matrix { return f.factor.Slice(0, len(f.rows), 0, len(f.rows)) }

// leadingRows returns the rows so far of the cone of a row.
func (t *bordering) leadingRows(row int) *leading {
	k := t.rows[row].cone
	if t.leading[k] != nil {
		return t.leading[k]
	}
	all := t.cones[k].rows
	f := &leading{factor: linalg.NewMatrix(len(all), len(all))}
	for _, r := range all {
		if t.stays(r) {
			f.rows = append(f.rows, r)
		}
	}
	const growth = 4
	a := t.gather(t.values, f.rows)
	// Half the shift must be enough, or the factor would be nearly singular.
	for shift := t.shift; len(f.rows) > 0 && linalg.Finite(shift); shift = max(growth*shift, leastShift) {
		if linalg.FactorShifted(shift/2, 1, a, f.lower()) && linalg.FactorShifted(shift, 1, a, f.lower()) {
			break
		}
	}
	t.leading[k] = f
	return f
}

// border returns L⁻¹ times the elements that a row shares with the rows so far.
func (t *bordering) border(row int, dst []float64) {
	f := t.leadingRows(row)
	for j, r := range f.rows {
		dst[j] = t.values[t.place(row, r)]
	}
	if len(f.rows) > 0 {
		linalg.SolveVector(f.lower(), linalg.Plain, dst[:len(f.rows)])
	}
}

// needed borders the factor with some rows of a cone, and returns the matrix that their own elements must exceed.
func (t *bordering) needed(rows []int) linalg.Matrix {
	f, need := t.leadingRows(rows[0]), linalg.NewMatrix(len(rows), len(rows))
	n := len(f.rows)
	for i, r := range rows {
		t.border(r, f.factor.Row(n+i))
		for j := range i + 1 {
			need.Row(i)[j] = linalg.Dot(f.factor.Row(n + i)[:n], f.factor.Row(n + j)[:n])
		}
	}
	linalg.MirrorLower(need)
	return need
}

// raise brings rows back. It adds a multiple of a direction, which is definite on them, to the
// vector, and returns that multiple. It is not finite if floating point cannot hold the result.
func (t *bordering) raise(rows []int, direction map[int]float64) float64 {
	groups, multiple := t.byCone(rows), math.Inf(-1)
	needs := make([]linalg.Matrix, len(groups))
	for k, group := range groups {
		if t.head(group[0]) != none {
			multiple = max(multiple, t.arrowMultiple(group, direction))
			continue
		}
		need, z := t.needed(group), linalg.NewMatrix(len(group), len(group))
		needs[k] = need
		for i, a := range group {
			for j, b := range group {
				z.Row(i)[j] = direction[t.place(a, b)]
			}
		}
		// Twice the need keeps the factor well conditioned. Without some room, the next rows would need far more.
		lack := t.gather(t.values, group)
		linalg.Combine(lack.Data, -1, lack.Data, 2, need.Data)
		if t.rows[group[0]].coupled {
			lack.AddDiagonal(1)
		}
		if !linalg.Cholesky(z) {
			return math.NaN()
		}
		linalg.SolveLeft(z, linalg.Plain, lack)
		linalg.SolveRight(z, linalg.Transposed, lack)
		multiple = max(multiple, linalg.Eigenvalues(lack)[len(group)-1])
	}
	multiple += distinct * math.Abs(multiple) // for the rounding of the sum
	for place, v := range direction {
		t.values[place] += multiple * v
	}
	for k, group := range groups {
		if t.head(group[0]) != none {
			t.leadingArrowRows(group[0]).extend(t, group)
		} else if t.rows[group[0]].coupled && !t.extend(group, needs[k]) {
			return math.NaN()
		}
	}
	return multiple
}

// extend completes the factor that needed has bordered.
func (t *bordering) extend(rows []int, need linalg.Matrix) bool {
	f, rest := t.leadingRows(rows[0]), t.gather(t.values, rows)
	n := len(f.rows)
	linalg.Axpy(-1, need.Data, rest.Data)
	f.rows = append(f.rows, rows...)
	return linalg.FactorShifted(0, 1, rest, f.factor.Slice(n, len(f.rows), n, len(f.rows)))
}
