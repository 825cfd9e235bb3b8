package lmi

import "github.com/labrun-opt/labrun/core/linalg"

// A formula computes G = T·A_k·S where the matrices up to k have entries. Each
// position is computed once and cached, however many matrices use it.
type formula uint8

const (
	// sparse sums over the entries of A_k (F3 of Fujisawa, Kojima and Nakata).
	sparse formula = iota
	// lookAhead forms the nonempty rows of A_k·S, and from them only the entries of G
	// that are needed (the paper's Algorithm 2).
	lookAhead
	// dense forms all of G with the product kernel (F1).
	dense
)

type rowPlan struct {
	formula formula
	index   rowIndex // of A_k
}

// cheapest picks the formula for a matrix of order n with the given numbers of
// entries and nonempty rows. The weights are rough times in nanoseconds.
func cheapest(n, entries, rows, positions float64) formula {
	halfProduct := 100 + rows*(10+0.1*n) + 0.15*entries*n
	costs := [...]float64{
		sparse:    1.3 * entries * positions,
		lookAhead: halfProduct + 1.5*rows*n + positions*(4+0.15*rows),
		dense:     halfProduct + n*n*(0.1+0.022*rows) + positions,
	}
	best := sparse
	for f, cost := range costs {
		if cost < costs[best] {
			best = formula(f)
		}
	}
	return best
}

func (o *Operator) plan() {
	if o.plans != nil {
		return
	}
	o.plans = make([]rowPlan, len(o.reach))
	counter := make([]int32, o.N)
	for k := range o.plans {
		positions := o.position[o.ptr[k]:o.ptr[k+1]]
		if len(positions) == 1 {
			continue // nothing beats the sparse formula, which needs no index
		}
		index := newRowIndex(counter, len(positions), func(e int) (int32, int32) {
			return o.row[positions[e]], o.col[positions[e]]
		})
		o.plans[k] = rowPlan{cheapest(float64(o.N), float64(len(positions)), float64(len(index.rows)), float64(o.reach[k])), index}
	}
}

// Assemble calls add(k, row) for each matrix k, with row[j] = trace(T A_k S A_j) for j <= k.
func (o *Operator) Assemble(t, s linalg.Matrix, add func(k int, row []float64)) {
	o.plan()
	cache, line := sized(&o.scratch.pattern, len(o.row)), sized(&o.scratch.line, len(o.Vars))
	for k, plan := range o.plans {
		folded := cache[:o.reach[k]]
		switch plan.formula {
		case sparse:
			o.foldSparse(k, t, s, folded)
		case lookAhead:
			o.foldLookAhead(k, t, s, folded)
		case dense:
			left, right := o.factors(k, t, s)
			g := matrixIn(&o.scratch.product, o.N, o.N)
			linalg.Gemm(1, left, linalg.Transposed, right, linalg.Plain, 0, g)
			o.fold(g, folded)
		}
		o.traces(folded, line[:k+1])
		add(k, line[:k+1])
	}
	if o.rankOnes.vars != nil {
		o.assembleRankOnes(t, s, add)
	}
}

func (o *Operator) foldSparse(k int, t, s linalg.Matrix, folded []float64) {
	clear(folded)
	rows, cols := o.row[:len(folded)], o.col[:len(folded)]
	for e := o.ptr[k]; e < o.ptr[k+1]; e++ {
		a, b, v := int(o.row[o.position[e]]), int(o.col[o.position[e]]), o.value[e]
		ta, sb := t.Row(a), s.Row(b)[:t.Cols]
		if a == b {
			for p, r := range rows {
				c := cols[p]
				folded[p] += v * (ta[r]*sb[c] + ta[c]*sb[r])
			}
			continue
		}
		tb, sa := t.Row(b)[:len(ta)], s.Row(a)[:len(ta)]
		for p, r := range rows {
			c := cols[p]
			folded[p] += v * (ta[r]*sb[c] + ta[c]*sb[r] + (tb[r]*sa[c] + tb[c]*sa[r]))
		}
	}
}

func (o *Operator) foldLookAhead(k int, t, s linalg.Matrix, folded []float64) {
	left, right := o.factors(k, t, s)
	// With the factors side by side in both orders, G_rc + G_cr is one dot product.
	n, m := o.N, left.Rows
	packed, swapped := matrixIn(&o.scratch.packed, n, 2*m), matrixIn(&o.scratch.swapped, n, 2*m)
	linalg.Transpose(left, packed.Slice(0, n, 0, m))
	linalg.Transpose(right, packed.Slice(0, n, m, 2*m))
	linalg.Transpose(right, swapped.Slice(0, n, 0, m))
	linalg.Transpose(left, swapped.Slice(0, n, m, 2*m))
	for p := range folded {
		folded[p] = linalg.Dot(packed.Row(int(o.row[p])), swapped.Row(int(o.col[p])))
	}
}

// factors returns the rows of T and of A_k·S at which A_k is not empty, so that
// T·A_k·S = left'·right.
func (o *Operator) factors(k int, t, s linalg.Matrix) (left, right linalg.Matrix) {
	index := o.plans[k].index
	m := len(index.rows)
	left, right = matrixIn(&o.scratch.left, m, o.N), matrixIn(&o.scratch.right, m, o.N)
	values := o.value[o.ptr[k]:o.ptr[k+1]]
	if 6*len(index.item) > m*o.N { // as in IsDense
		clear(left.Data)
		for a := range m {
			for at := index.ptr[a]; at < index.ptr[a+1]; at++ {
				left.Row(a)[index.col[at]] += values[index.item[at]]
			}
		}
		linalg.Gemm(1, left, linalg.Plain, s, linalg.Plain, 0, right)
	} else {
		index.mul(values, s, right, o.scratch)
	}
	for a, r := range index.rows {
		copy(left.Row(a), t.Row(int(r)))
	}
	return left, right
}

// AddDiagonal adds trace(T A_i S A_i) to dst[i].
func (o *Operator) AddDiagonal(t, s linalg.Matrix, dst []float64) {
	o.plan()
	r := &o.rankOnes
	ta, sa := r.times(t, linalg.Plain, &o.scratch.left), r.times(s, linalg.Plain, &o.scratch.right)
	for k, variable := range r.vars {
		dst[variable] += linalg.Dot(r.vectors.Row(k), ta.Row(k)) * linalg.Dot(r.vectors.Row(k), sa.Row(k))
	}
	for k, variable := range o.Vars[:len(o.reach)] {
		first, end := o.ptr[k], o.ptr[k+1]
		if end-first == 1 {
			r, c, v := int(o.row[o.position[first]]), int(o.col[o.position[first]]), o.value[first]
			sum := t.Row(r)[r] * s.Row(c)[c]
			if r != c {
				sum += t.Row(c)[c]*s.Row(r)[r] + 2*t.Row(r)[c]*s.Row(r)[c]
			}
			dst[variable] += v * v * sum
			continue
		}
		left, right := o.factors(k, t, s)
		index := o.plans[k].index
		for b := range index.rows {
			ta, sa := left.Row(b), right.Row(b)
			for a, r := range index.rows {
				sum := 0.0
				for at := index.ptr[a]; at < index.ptr[a+1]; at++ {
					sum += o.value[first+index.item[at]] * sa[index.col[at]]
				}
				dst[variable] += ta[r] * sum
			}
		}
	}
}
