package face

import (
	"math"
	"slices"

	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/problem"
)

// Oblique is a face of the multipliers that does not lie along the axes: a chain of variables without a cost whose coefficients
// are semidefinite, each on what the earlier ones leave. It is known only up to rounding, so it can cast doubt on a verdict but give none.
type Oblique struct {
	*table
	cuts []cut
	work int
}

// cut confines a cone to the vectors v with v[pivot] = -Σ slopes[j]·v[j].
type cut struct {
	cone, pivot int
	slopes      []float64
}

const (
	// An element is zero if it is below this share of the largest term that went into it.
	noise = 1e-10
	// The search holds at most so many elements, and ends after so many updates of one.
	mostElements, mostWork = 1 << 22, 1 << 28
)

// FindOblique returns nil if it finds none. It is for problems in which Find has nothing left to do.
func FindOblique(p *problem.Checked) (*Oblique, error) {
	d, err := gatherData(p)
	// Multipliers miss the face of one variable by the root of their error, which is harmless. It takes a chain to do more.
	if d == nil || !slices.Contains(d.costless[slices.Index(d.costless, true)+1:], true) || !d.mayEliminate(math.MaxInt, 1) || !d.mayEliminate(math.MaxInt, 2) {
		return nil, err
	}
	o := &Oblique{table: d.read(true)}
	var candidates []tracked
	for i, uses := range o.uses {
		if !d.costless[i] || slices.ContainsFunc(uses, func(u use) bool {
			row := o.entries[u.entry].row
			return row == none || o.head(row) != none // a cut would fill an arrow
		}) {
			continue
		}
		if (len(candidates)+1)*o.size > mostElements {
			return nil, nil
		}
		a := tracked{make([]float64, o.size), make([]float64, o.size)}
		for _, u := range uses {
			a.values[o.entries[u.entry].place], a.sizes[o.entries[u.entry].place] = u.coefficient, math.Abs(u.coefficient)
		}
		candidates = append(candidates, a)
	}
	for k, idle := 0, 0; idle < len(candidates) && o.work < mostWork; k, idle = (k+1)%len(candidates), idle+1 {
		for _, c := range o.rangeOf(candidates[k]) {
			for _, a := range candidates {
				o.confine(a, c)
			}
			o.cuts, idle = append(o.cuts, c), 0
		}
	}
	if !slices.ContainsFunc(o.cuts, func(c cut) bool { return len(c.slopes) > 1 }) {
		return nil, nil
	}
	return o, nil
}

// tracked is a vector over the places of a table, with the largest term that went into each element.
type tracked struct{ values, sizes []float64 }

// rangeOf returns the cuts that leave nothing of a, if it is semidefinite. They are the columns of its Cholesky factor.
func (o *Oblique) rangeOf(a tracked) (cuts []cut) {
	least, largest := 0.0, 0.0
	for k := range o.rows {
		least, largest = min(least, a.values[o.place(k, k)]), max(largest, a.values[o.place(k, k)])
	}
	if o.work += len(o.rows); (least < 0) == (largest > 0) {
		return nil
	}
	sign, a := math.Copysign(1, least+largest), tracked{slices.Clone(a.values), slices.Clone(a.sizes)}
	for k, cone := range o.cones {
		for o.work < mostWork {
			c, top := cut{cone: k}, 0.0
			for j, row := range cone.rows {
				if v := sign * a.values[o.place(row, row)]; v > top {
					c.pivot, top = j, v
				}
			}
			if top == 0 {
				break
			}
			for _, row := range cone.rows {
				c.slopes = append(c.slopes, sign*a.values[o.place(row, cone.rows[c.pivot])]/top)
			}
			o.confine(a, c)
			cuts = append(cuts, c)
		}
	}
	if o.work += o.size; linalg.NormInf(a.values) != 0 {
		return nil
	}
	return cuts
}

// confine applies a cut to a quadratic form. The row of the pivot becomes zero.
func (o *Oblique) confine(a tracked, c cut) {
	cone, n := o.cones[c.cone], len(c.slopes)
	column, sizes := make([]float64, n), make([]float64, n)
	for j, row := range cone.rows {
		place := o.place(row, cone.rows[c.pivot])
		column[j], sizes[j] = a.values[place], a.sizes[place]
	}
	if linalg.NormInf(column) == 0 {
		return
	}
	o.work += n * n / 2
	for i, s := range c.slopes {
		for j, t := range c.slopes[:i+1] {
			place := cone.place + i*n + j
			a.values[place] += s*t*column[c.pivot] - s*column[j] - t*column[i]
			a.sizes[place] = max(a.sizes[place], math.Abs(s*t)*sizes[c.pivot], math.Abs(s)*sizes[j], math.Abs(t)*sizes[i])
			if math.Abs(a.values[place]) <= noise*a.sizes[place] || i == c.pivot || j == c.pivot {
				a.values[place] = 0
			}
		}
	}
}

// Project returns a solution with its multipliers moved onto the face, unless none would change by a thousandth of what the diagonal allows it.
func (o *Oblique) Project(s problem.Solution) (_ problem.Solution, moved bool) {
	const slight = 1e-3
	y := o.multipliersOf(s)
	for _, c := range slices.Backward(o.cuts) {
		rows := o.cones[c.cone].rows
		pivot, slopes := rows[c.pivot], slices.Clone(c.slopes)
		slopes[c.pivot] = 0
		column := make([]float64, len(rows))
		linalg.Symv(o.gather(y, rows), slopes, column)
		column[c.pivot] = -linalg.Dot(slopes, column)
		own := y[o.place(pivot, pivot)]
		for j, row := range rows {
			place := o.place(row, pivot)
			moved = moved || !(math.Abs(y[place]+column[j]) <= slight*math.Sqrt(own*y[o.place(row, row)]))
			y[place] = -column[j]
		}
	}
	if !moved {
		return s, false
	}
	return o.solution(s.X, y), true
}

// Carries reports whether x is strictly inside the constraints on that face, as Reduction.Carries does.
func (o *Oblique) Carries(x []float64) bool {
	slack, gone := tracked{make([]float64, o.size), make([]float64, o.size)}, make([]bool, len(o.rows))
	for _, e := range o.entries {
		slack.values[e.place], slack.sizes[e.place] = e.at(x)
	}
	for _, c := range o.cuts {
		o.confine(slack, c)
		gone[o.cones[c.cone].rows[c.pivot]] = true
	}
	return !slices.ContainsFunc(o.cones, func(c cone) bool {
		rows := slices.DeleteFunc(slices.Clone(c.rows), func(k int) bool { return gone[k] })
		return len(rows) > 0 && !o.isDefiniteWith(slack.values, rows, shareOf(-noise, slack.sizes))
	})
}
