package truss

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/labrun-opt/labrun/core/linalg"
)

// Design is a truss with a volume for each bar, and its response to the loads. Of several
// load cases, it has the force of greatest size in each bar, the largest compliance and the least load factor.
type Design struct {
	Volumes    []float64
	Volume     float64   // their sum
	Areas      []float64 // of the cross sections
	Forces     []float64 // axial, positive in tension
	Compliance float64   // the work f'u of the load
	// LoadFactor is the least multiple of the load at which the truss buckles, or +Inf if
	// there is none. The truss is stable if it is at least 1.
	LoadFactor float64
	// Mode is how each node moves in buckling, by at most 1. It is nil if nothing buckles.
	Mode  [][3]float64
	Cases []Response

	// These depend on the Options, so only a Problem sets them.
	RobustCompliance float64 // the largest under any disturbance of any case; 0 without Robust
	Frequency        float64 // the lowest, in cycles per unit of time; 0 if nothing has a mass
	Removed          []int   // the nodes, from 0, whose mass Frequency leaves out; see Problem.Design
}

// Response is that of a Design to one load case.
type Response struct {
	Name                   string
	Forces                 []float64
	Compliance, LoadFactor float64
}

// Analyze returns the response of the truss with the given bar volumes and Young's modulus.
// The bars with a volume must hold every node.
func (t *Truss) Analyze(volumes []float64, young float64) (Design, error) {
	if err := errors.Join(t.validate(), checkPositive("Young's modulus", young)); err != nil {
		return Design{}, err
	}
	if len(volumes) != len(t.Bars) {
		return Design{}, fmt.Errorf("there are %d volumes for %d bars", len(volumes), len(t.Bars))
	}
	if i := slices.IndexFunc(volumes, func(v float64) bool { return !(v >= 0) || math.IsInf(v, 0) }); i >= 0 {
		return Design{}, fmt.Errorf("bar %d has the volume %g", i+1, volumes[i])
	}
	return t.analyze(newMechanics(t, young).newEquilibrium(), volumes, true)
}

// analyze leaves s solved for the volumes. The load factors take most of the time, and are +Inf unless asked for.
func (t *Truss) analyze(s *equilibrium, volumes []float64, loadFactors bool) (Design, error) {
	if !s.solve(volumes) {
		return Design{}, fmt.Errorf("with these volumes %w", ErrMechanism)
	}
	d := Design{Volumes: slices.Clone(volumes), Forces: make([]float64, len(volumes)), LoadFactor: math.Inf(1)}
	for i, volume := range volumes {
		length, _ := t.axis(i)
		d.Volume, d.Areas = d.Volume+volume, append(d.Areas, volume/length)
	}
	for c, loads := range t.cases() {
		r := Response{Name: loads.Name, Compliance: s.compliance(c), LoadFactor: math.Inf(1)}
		for i, volume := range volumes {
			if r.Forces = append(r.Forces, s.a[i]*volume*s.e[c][i]); math.Abs(r.Forces[i]) > math.Abs(d.Forces[i]) {
				d.Forces[i] = r.Forces[i]
			}
		}
		var mode []float64
		if loadFactors {
			r.LoadFactor, mode = s.criticalLoad(c)
		}
		if r.LoadFactor < d.LoadFactor {
			d.LoadFactor, d.Mode = r.LoadFactor, s.byNode(mode)
		}
		d.Compliance, d.Cases = max(d.Compliance, r.Compliance), append(d.Cases, r)
	}
	return d, nil
}

// criticalLoad returns the least positive λ with K·v = -λ·G·v in a case, and v.
func (s *equilibrium) criticalLoad(c int) (float64, []float64) {
	pencil := linalg.NewMatrix(s.n, s.n)
	for e := range s.geometric(c).Entries {
		pencil.Row(int(e.Row))[e.Col] = -e.Val
	}
	linalg.MirrorLower(pencil)
	return s.leastEigenvalue(pencil)
}

// leastEigenvalue returns the least positive λ with K·v = λ·B·v, or +Inf, and v. With K = L·L', it is
// the reciprocal of the largest eigenvalue of L⁻¹·B·L⁻ᵀ. It overwrites B.
func (s *equilibrium) leastEigenvalue(pencil linalg.Matrix) (float64, []float64) {
	linalg.SolveLeft(s.factor, linalg.Plain, pencil)
	linalg.SolveRight(s.factor, linalg.Transposed, pencil)
	values := linalg.Eigen(pencil)
	const rounding = 1e-12
	top := values[s.n-1]
	if top <= rounding*math.Abs(values[0]) {
		return math.Inf(1), nil
	}
	mode := pencil.Row(s.n - 1)
	linalg.SolveVector(s.factor, linalg.Transposed, mode)
	return 1 / top, mode
}

// byNode spreads a motion over the nodes, scaled so that the longest has length 1
// and a positive largest component.
func (m *mechanics) byNode(motion []float64) [][3]float64 {
	moves, longest := make([][3]float64, len(m.free)), 0.0
	for k, places := range m.free {
		for d, place := range places {
			if place >= 0 {
				moves[k][d] = motion[place]
			}
		}
		longest = max(longest, linalg.Norm2(moves[k][:]))
	}
	longest = math.Copysign(longest, slices.Max(motion)+slices.Min(motion))
	for k := range moves {
		linalg.Scale(1/longest, moves[k][:])
	}
	return moves
}
