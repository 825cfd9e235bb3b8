package factor

import "math"

// pivoting says how to choose pivots.
type pivoting struct {
	// definite takes them in order, and gives up at one that is not positive.
	definite bool
	// threshold bounds the entries of L by its inverse. It is at most 1/2.
	threshold float64
	// mostDelayed is the number of delayed rows, waiting at one time, beyond which any pivot
	// above rounding error will do. Delays make fronts dense, so they need a bound.
	mostDelayed int
	// mostNegative is the number of negative pivots beyond which to give up.
	mostNegative int
}

// eliminate takes as many pivots as the rule allows, and reports whether to go on.
func (f *front) eliminate(rule pivoting) bool {
	switch {
	case rule.definite:
		return f.eliminateInOrder()
	case f.isRoot():
		return f.eliminateAll(rule.mostNegative)
	}
	f.eliminateStable(rule.threshold)
	return f.inertia.Neg <= rule.mostNegative
}

func (f *front) eliminateInOrder() bool {
	for j := range f.summed {
		w := f.candidate(j, 0)
		if d := w[j]; !(d > 0 && d <= math.MaxFloat64 && 1/d <= math.MaxFloat64) {
			return false
		}
		inverse := 1 / w[j]
		l := f.column(j)[j:]
		for i, v := range w[j:][:len(l)] {
			l[i] = v * inverse
		}
		f.advance(inversePivot{diagonal: inverse})
	}
	return true
}

// survey describes a candidate column by magnitudes.
type survey struct {
	diagonal float64
	largest  float64 // off the diagonal
	partner  int     // the fully summed place of the largest entry among those, or none
	null     bool
}

// examine makes column j a candidate. A diagonal entry that is only rounding error counts as zero.
func (f *front) examine(j, slot int) ([]float64, survey) {
	c, terms := f.candidate(j, slot), f.errors[f.rows[j]].terms()
	s := survey{diagonal: math.Abs(c[j]), partner: none}
	if s.diagonal <= noise*(terms+offDiagonalNoise) {
		s.diagonal = 0
	}
	for i := f.done; i < f.summed; i++ {
		if v := math.Abs(c[i]); v > s.largest && i != j {
			s.largest, s.partner = v, i
		}
	}
	for _, v := range c[f.summed:] {
		if v = math.Abs(v); v > s.largest {
			s.largest = v
		}
	}
	s.null = s.diagonal == 0 && s.largest <= noise*max(1, terms) && f.isNoise(c, j, terms)
	return c, s
}

// isNoise reports whether column j of the equilibrated matrix is only rounding error off
// the diagonal. The terms of an entry are about the geometric mean of those of its two rows.
func (f *front) isNoise(column []float64, j int, terms float64) bool {
	bound := noise * noise * max(1, terms)
	for i := f.done; i < f.size; i++ {
		if v := column[i] * column[i]; v > bound && i != j && v > bound*f.errors[f.rows[i]].terms() {
			return false
		}
	}
	return true
}

// eliminateAll is the method of Bunch and Kaufman, which always finds a pivot if all
// rows are fully summed.
func (f *front) eliminateAll(mostNegative int) bool {
	const alpha = 0.6403882032022076 // (1 + √17)/8 gives the least bound on growth
	for f.done < f.size && f.inertia.Neg <= mostNegative {
		j := f.done
		first, s := f.examine(j, 0)
		switch {
		case !(s.diagonal+s.largest <= math.MaxFloat64):
			return false
		case s.null:
			f.eliminateNull(j)
			continue
		case s.diagonal >= alpha*s.largest:
			f.eliminateOne(j)
			continue
		}
		second, t := f.examine(s.partner, 1)
		switch {
		case !(t.diagonal+t.largest <= math.MaxFloat64):
			return false
		case t.null:
			f.eliminateNull(s.partner)
		case s.diagonal*(t.largest/s.largest) >= alpha*s.largest:
			f.eliminateOne(j)
		case t.diagonal >= alpha*t.largest:
			copy(first[j:], second[j:])
			f.eliminateOne(s.partner)
		default:
			// What counted as zero must not turn the sign of the determinant.
			first[j], second[s.partner] = math.Copysign(s.diagonal, first[j]), math.Copysign(t.diagonal, second[s.partner])
			f.eliminateTwo(j, s.partner)
		}
	}
	return f.inertia.Neg <= mostNegative
}

// eliminateStable goes round the fully summed columns until none that is left passes
// the threshold test of Duff and Reid. Those are delayed.
func (f *front) eliminateStable(threshold float64) {
	for j, failures := 0, 0; failures < f.summed-f.done; j++ {
		if j < f.done || j == f.summed {
			j = f.done
		}
		if failures++; f.tryPivot(j, threshold) {
			failures = 0
		}
	}
	if f.done < f.summed {
		f.flush()
	}
}

func (f *front) tryPivot(j int, threshold float64) bool {
	first, s := f.examine(j, 0)
	switch {
	case s.null:
		f.eliminateNull(j)
		return true
	case s.diagonal > threshold*s.largest:
		f.eliminateOne(j)
		return true
	case s.partner == none:
		return false
	}
	second, t := f.examine(s.partner, 1)
	// A block whose diagonal matters is better taken as two 1×1 pivots.
	b := math.Abs(first[s.partner])
	if det := b*b - first[j]*second[s.partner]; !t.null && det > b*b/2 &&
		threshold*max(t.diagonal*s.largest+b*t.largest, b*s.largest+s.diagonal*t.largest) <= det {
		f.eliminateTwo(j, s.partner)
		return true
	}
	if t.diagonal > threshold*t.largest {
		copy(first[f.done:], second[f.done:])
		f.eliminateOne(s.partner)
		return true
	}
	return false
}
