package truss

import (
	"math"
	"slices"

	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/problems/internal/triangles"
)

// mechanics holds the matrices of a truss over its n free coordinates. With bar volumes x,
//
//	K(x) = Σ a_i x_i γ_i γ_i',   u = K⁻¹f,   e_i = γ_i'u,   G(x) = Σ c_i x_i e_i Δ_i.
//
// It never changes once it is built.
type mechanics struct {
	n     int
	free  [][3]int      // the place of each coordinate of each node, or -1 if it is fixed
	f     [][]float64   // the load of each case
	gamma linalg.Sparse // a column for each bar
	a, c  []float64     // E/ℓ² and E/ℓ³

	pattern linalg.Sym    // of G
	delta   linalg.Sparse // a column for each bar: Δ_i, with the places of pattern.Val as rows
}

func newMechanics(t *Truss, young float64) *mechanics {
	m := &mechanics{free: make([][3]int, len(t.Nodes))}
	for k, node := range t.Nodes {
		for d := range m.free[k] {
			if m.free[k][d] = -1; d < t.Dimension && !node.Fixed[d] {
				m.free[k][d] = m.n
				m.n++
			}
		}
	}
	for _, c := range t.cases() {
		f := make([]float64, m.n)
		for k, places := range m.free {
			for d, force := range t.load(c, k) {
				if places[d] >= 0 {
					f[places[d]] = force
				}
			}
		}
		m.f = append(m.f, f)
	}
	m.gamma = linalg.Sparse{Rows: m.n, Ptr: []int32{0}}
	transverse := make([][]linalg.Entry, len(t.Bars))
	for i, ends := range t.Bars {
		length, direction := t.axis(i)
		m.a, m.c = append(m.a, young/(length*length)), append(m.c, young/(length*length*length))
		coordinates := m.coordinates(ends)
		for k, p := range coordinates {
			if direction[p.axis] != 0 {
				m.gamma.Row, m.gamma.Val = append(m.gamma.Row, p.place), append(m.gamma.Val, p.sign*direction[p.axis])
			}
			// Δ_i is I - tt', the projection across the bar, at and between its ends.
			for _, q := range coordinates[:k+1] {
				across := -direction[p.axis] * direction[q.axis]
				if p.axis == q.axis {
					across++
				}
				if across != 0 {
					transverse[i] = append(transverse[i], linalg.Entry{Row: p.place, Col: q.place, Val: p.sign * q.sign * across})
				}
			}
		}
		m.gamma.Ptr = append(m.gamma.Ptr, int32(len(m.gamma.Row)))
	}
	m.setDelta(transverse)
	return m
}

// coordinate is a free coordinate of an end of a bar.
type coordinate struct {
	place int32
	axis  int
	sign  float64 // -1 at the first end, +1 at the second
}

// coordinates come in ascending order of place.
func (m *mechanics) coordinates(ends [2]int) (list []coordinate) {
	for end, node := range ends {
		for axis, place := range m.free[node] {
			if place >= 0 {
				list = append(list, coordinate{int32(place), axis, float64(2*end - 1)})
			}
		}
	}
	slices.SortFunc(list, func(p, q coordinate) int { return int(p.place - q.place) })
	return list
}

func (m *mechanics) setDelta(transverse [][]linalg.Entry) {
	m.pattern = linalg.SparseSym(m.n, slices.Concat(transverse...))
	m.delta = linalg.Sparse{Rows: len(m.pattern.Row), Ptr: []int32{0}}
	for _, entries := range transverse {
		for e := range linalg.SparseSym(m.n, entries).Entries {
			m.delta.Row, m.delta.Val = append(m.delta.Row, triangles.Place(m.pattern, e)), append(m.delta.Val, e.Val)
		}
		m.delta.Ptr = append(m.delta.Ptr, int32(len(m.delta.Row)))
	}
}

func (m *mechanics) bars() int { return len(m.a) }

func (m *mechanics) uniform(value float64) []float64 {
	return slices.Repeat([]float64{value}, m.bars())
}

// barStiffness returns the lower triangle of a_i γ_i γ_i'.
func (m *mechanics) barStiffness(i int) (entries []linalg.Entry) {
	rows, values := m.gamma.Column(i)
	for p, row := range rows {
		for q, col := range rows[:p+1] {
			entries = append(entries, linalg.Entry{Row: row, Col: col, Val: m.a[i] * values[p] * values[q]})
		}
	}
	return entries
}

// stiffness sets the lower triangle of dst to K(x).
func (m *mechanics) stiffness(x []float64, dst linalg.Matrix) {
	clear(dst.Data)
	for i, volume := range x {
		rows, values := m.gamma.Column(i)
		for p, row := range rows {
			line, weight := dst.Row(int(row)), m.a[i]*volume*values[p]
			for q, col := range rows[:p+1] {
				line[col] += weight * values[q]
			}
		}
	}
}

// equilibrium is a design under its loads.
type equilibrium struct {
	*mechanics
	x        []float64
	u, e     [][]float64   // for each case
	factor   linalg.Matrix // of K(x), by Cholesky
	definite bool
}

func (m *mechanics) newEquilibrium() *equilibrium {
	s := &equilibrium{mechanics: m, factor: linalg.NewMatrix(m.n, m.n)}
	for range m.f {
		s.u, s.e = append(s.u, make([]float64, m.n)), append(s.e, make([]float64, m.bars()))
	}
	return s
}

// solve reports whether K(x) is positive definite. If it is not, the elongations are NaN.
func (s *equilibrium) solve(x []float64) bool {
	if slices.Equal(x, s.x) {
		return s.definite
	}
	s.x = append(s.x[:0], x...)
	s.stiffness(x, s.factor)
	s.definite = linalg.Cholesky(s.factor)
	for c, f := range s.f {
		if s.definite {
			s.respond(f, s.u[c], s.e[c])
		} else {
			linalg.Scale(math.NaN(), s.e[c])
		}
	}
	return s.definite
}

// respond sets the displacements u and the elongations e under the load f.
func (s *equilibrium) respond(f, u, e []float64) {
	copy(u, f)
	linalg.CholeskySolve(s.factor, u)
	s.gamma.TransposedProduct(u, e)
}

func (s *equilibrium) compliance(c int) float64 { return linalg.Dot(s.f[c], s.u[c]) }

// geometric returns G(x) in a case.
func (s *equilibrium) geometric(c int) linalg.Sym {
	w := make([]float64, s.bars())
	for i := range w {
		w[i] = s.c[i] * s.x[i] * s.e[c][i]
	}
	g := s.pattern
	g.Val = make([]float64, len(g.Row))
	s.delta.AddProduct(w, g.Val)
	return g
}
