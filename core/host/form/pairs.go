package form

import (
	"math"
	"slices"

	"github.com/labrun-opt/labrun/core/linalg"
)

// multiple is a row that has been merged into an equality h. Without its scale, it says ratio·h <= 0.
type multiple struct {
	row
	ratio float64
}

// mergePairs makes one equality of each set of inequalities that bound one affine function by one number, from both sides.
// As inequalities they leave no interior: their weights in the Newton matrix grow without bound, and drown all other terms.
func (m *Model) mergePairs() error {
	if err := m.readAffineRows(); err != nil {
		return err
	}
	firstOf, merged := make(map[uint64]int32, len(m.rows)), make([]bool, len(m.rows))
	leaders, ratios := slices.Repeat([]int32{-1}, len(m.rows)), make([]float64, len(m.rows))
	for i := range m.rows {
		r := &m.rows[i]
		key, ok := r.hash()
		if !ok {
			continue
		}
		if first, seen := firstOf[key]; !seen {
			firstOf[key] = int32(i)
		} else if ratios[i] = r.ratioTo(&m.rows[first]); ratios[i] != 0 {
			leaders[i], merged[first] = first, merged[first] || ratios[i] < 0
		}
	}
	for i, first := range leaders {
		if first >= 0 && merged[first] {
			m.rows[first].kind, m.rows[first].multiples = equality, append(m.rows[first].multiples, multiple{m.rows[i], ratios[i]})
		}
	}
	kept := m.rows[:0]
	for i, first := range leaders {
		if first < 0 || !merged[first] {
			kept = append(kept, m.rows[i])
		}
	}
	m.rows = kept
	return nil
}

// readAffineRows gives the inequalities among the problem's scalar constraints their coefficients and constants.
func (m *Model) readAffineRows() error {
	unread := func(r row) bool { return r.origin == fromConstraint && r.kind == penalized }
	if !slices.ContainsFunc(m.rows, unread) {
		return nil
	}
	origin := make([]float64, m.N)
	values, err := m.Source.Values(origin)
	if err != nil {
		return err
	}
	gradients, err := m.Source.Gradients(origin)
	for i := 0; err == nil && i < len(m.rows); i++ {
		if r := &m.rows[i]; unread(*r) {
			r.constant, r.coefficients = r.Sign*(values.G[r.index]-r.Limit), slices.Clone(gradients.G[m.Source.Jacobian.Ptr[r.index]:][:len(r.variables)])
			linalg.Scale(r.Sign, r.coefficients)
		}
	}
	return err
}

// hash is the same for multiples of an inequality, unless their rounding straddles that of a float32. ok is false if the row is none, or is constant.
func (r *row) hash() (key uint64, ok bool) {
	lead := slices.IndexFunc(r.coefficients, func(v float64) bool { return v != 0 })
	if r.kind != penalized || lead < 0 {
		return 0, false
	}
	mix := func(variable int32, v float64) {
		const odd = 0x9e3779b97f4a7c15
		if v != 0 {
			key = (key ^ key>>29 ^ uint64(variable)<<32 ^ uint64(math.Float32bits(float32(v/r.coefficients[lead])))) * odd
		}
	}
	for k, variable := range r.variables {
		mix(variable, r.coefficients[k])
	}
	mix(-1, r.constant)
	return key, true
}

// ratioTo returns the number by which other must be multiplied to give r up to rounding, or 0.
func (r *row) ratioTo(other *row) float64 {
	const rounding = 8 * linalg.Roundoff
	if !slices.Equal(r.variables, other.variables) {
		return 0
	}
	lead := slices.IndexFunc(other.coefficients, func(v float64) bool { return v != 0 })
	ratio := r.coefficients[lead] / other.coefficients[lead]
	near := func(v, w float64) bool { return math.Abs(v-ratio*w) <= rounding*math.Abs(v) }
	if !near(r.constant, other.constant) || !slices.EqualFunc(r.coefficients, other.coefficients, near) {
		return 0
	}
	return ratio
}
