package factor

import "github.com/labrun-opt/labrun/core/linalg"

// factors holds L and D⁻¹ front after front.
type factors struct {
	shapes  []shape
	rows    []int32
	panels  []float64
	inverse []inversePivot
	local   []float64 // a vector on the rows of one front
}

type shape struct{ pivots, size int }

// record keeps the eliminated columns of the front that ends rows and panels.
func (l *factors) record(f *front) {
	l.shapes, l.inverse = append(l.shapes, shape{f.done, f.size}), f.pivots
	l.panels = l.panels[:len(l.panels)-(f.summed-f.done)*f.size]
	l.local = resized(l.local, max(len(l.local), f.size))
}

// solve sets x to (L·D·L')⁻¹·x.
func (l *factors) solve(x []float64) {
	l.forward(x)
	l.backward(x)
}

// forward sets x to (L·D)⁻¹·x.
func (l *factors) forward(x []float64) {
	rows, panel, inverse := l.rows, l.panels, l.inverse
	for _, s := range l.shapes {
		local := l.local[:s.size]
		for k, i := range rows[:s.size] {
			local[k] = x[i]
		}
		carry := 0.0 // what the first row of a 2×2 pivot adds to the second
		for j, d := range inverse[:s.pivots] {
			v, rest := local[j], local[j+1:]
			if column := panel[j+1 : s.size]; len(column) > shortVector {
				linalg.Axpy(-v, column, rest)
			} else {
				for k, entry := range column[:len(rest)] {
					rest[k] -= v * entry
				}
			}
			local[j], carry, panel = d.diagonal*v+carry, d.right*v, panel[s.size:]
			if d.right != 0 {
				local[j] += d.right * rest[0]
			}
		}
		for k, i := range rows[:s.size] {
			x[i] = local[k]
		}
		rows, inverse = rows[s.size:], inverse[s.pivots:]
	}
}

// backward sets x to L'⁻¹·x.
func (l *factors) backward(x []float64) {
	rowsEnd, panelEnd := len(l.rows), len(l.panels)
	for at := len(l.shapes) - 1; at >= 0; at-- {
		s := l.shapes[at]
		rows, local := l.rows[rowsEnd-s.size:rowsEnd], l.local[:s.size]
		for k, i := range rows {
			local[k] = x[i]
		}
		for j := s.pivots - 1; j >= 0; j-- {
			v, rest := local[j], local[j+1:]
			if column := l.panels[panelEnd-len(rest) : panelEnd]; len(column) > shortVector {
				v -= linalg.Dot(column, rest)
			} else {
				// The newest entry comes last, so the sum need not wait for it.
				for k := len(rest) - 1; k >= 0; k-- {
					v -= column[k] * rest[k]
				}
			}
			local[j], x[rows[j]] = v, v
			panelEnd -= s.size
		}
		rowsEnd -= s.size
	}
}
