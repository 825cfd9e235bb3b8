package curvature

import (
	"errors"
	"iter"
	"math"
	"slices"

	"github.com/labrun-opt/labrun/core/host/form"
	"github.com/labrun-opt/labrun/core/linalg"
)

const (
	// flatness is the relative curvature below which a direction is a candidate. Penalties with its
	// reciprocal as their weight neither give way by more than that, nor drown it in rounding.
	flatness = 1e-8
	// flatShift is the most negative curvature that counts as none.
	flatShift = 10 * flatness
	// rigid is the weight of a penalty at which a constraint holds, and dependent ones still leave a pivot.
	rigid = 1e10

	mostDraws, mostFaces = 8, 24
	// After so much work, only the first candidate on each face is followed, and only if the Lagrangian falls along it.
	ampleWork = 3e4
)

// branch is a face of the critical cone, with the weak inequalities that it leaves free.
type branch struct{ held, free face }

// leaveSaddle follows directions of least curvature in the critical cone. Whether a matrix is positive on a cone is
// NP-hard to decide, so it goes from face to face, each time holding the weak inequalities that a candidate crossed.
func (t *test) leaveSaddle() (*form.Point, error) {
	c := t.criticalCone()
	branches := []branch{{c.strong, c.weak}}
	for faces := 0; len(branches) > 0 && faces < mostFaces; faces++ {
		b := branches[len(branches)-1]
		better, next, err := t.search(&c, b)
		if better != nil || err != nil {
			return better, err
		}
		branches = append(branches[:len(branches)-1], next...)
	}
	return nil, nil
}

// search follows the candidates on one face. If their curvature is negative, it returns the faces to try next, the widest last.
func (t *test) search(c *cone, b branch) (better *form.Point, next []branch, err error) {
	if err := t.differentiate(t.at); err != nil {
		return nil, nil, err
	}
	if err := t.curved.hold(b.held, t.row, 1/flatness, rigid, c); err != nil {
		return nil, nil, err
	}
	if definite, err := t.curved.factor(-flatness, t.variable); err != nil {
		return nil, nil, err
	} else if definite {
		better, err = t.passInflection(b.held)
		return better, nil, err
	}
	shift, err := t.leastShift()
	if err != nil {
		return nil, nil, err
	}
	var last []float64
	for force := range t.forces(b.free, shift == flatShift) {
		d := t.inverseIteration(force)
		if d == nil || last != nil && t.areParallel(d, last) {
			continue
		}
		// A curvature that is worth nothing over the sizes of the variables counts as none.
		both, curvature := [][]float64{d, opposite(d)}, -shift*t.bend*math.Pow(linalg.Norm2(t.relative(d)), 2)/2
		if shift == flatShift || -curvature <= t.leastFall() {
			curvature = 0
		} else if last == nil {
			next = t.subfaces(b, both)
		}
		for _, last = range both {
			if better, err = t.pursue(candidate{d: last, curvature: curvature, held: b.held}); better != nil || err != nil {
				return better, nil, err
			}
		}
	}
	return nil, next, nil
}

// pursue follows a candidate in as many ways as the work so far allows.
func (t *test) pursue(c candidate) (*form.Point, error) {
	if t.work > ampleWork {
		return t.followIfPromising(c)
	}
	if better, err := t.follow(c); better != nil || err != nil || t.work > ampleWork {
		return better, err
	}
	c.held, c.slides = t.newFace(), true
	return t.follow(c)
}

func (t *test) subfaces(b branch, candidates [][]float64) (next []branch) {
	for _, d := range candidates {
		if crossed, rest := t.split(b.free, d, 1e-4); crossed.count() > 0 {
			next = append(next, branch{b.held.with(crossed), rest})
		}
	}
	slices.SortStableFunc(next, func(a, b branch) int { return b.held.count() - a.held.count() })
	return next
}

func opposite(d []float64) []float64 {
	d = slices.Clone(d)
	linalg.Scale(-1, d)
	return d
}

// passInflection goes on along Newton's direction if the Lagrangian falls there. A method
// creeps up to a point such as 0 on x³, and stops where the curvature is still positive.
func (t *test) passInflection(held face) (*form.Point, error) {
	d := t.normalized(t.curved.solve(opposite(t.residual), nil))
	if d == nil {
		return nil, nil
	}
	return t.followIfPromising(candidate{d: d, held: held})
}

// leastShift factors the matrix with a shift that is at most twice what it needs.
func (t *test) leastShift() (float64, error) {
	if definite, err := t.curved.factor(flatShift, t.variable); definite || err != nil {
		return flatShift, err
	}
	low, high, definite := flatShift, 2.0, false // by Gershgorin's theorem, any shift above 1 is enough
	for high > 2*low {
		var err error
		middle := math.Sqrt(low * high)
		if definite, err = t.curved.factor(middle, t.variable); err != nil {
			return 0, err
		} else if definite {
			high = middle
		} else {
			low = middle
		}
	}
	if definite {
		return high, nil
	}
	definite, err := t.curved.factor(high, t.variable)
	if err == nil && !definite {
		err = errors.New("its matrix could not be factored")
	}
	return high, err
}

// forces yields the starts of inverse iterations while work is left. The first points into the cone, as a product of variables
// is zero on its boundary. On flat ground, where iteration prefers no direction, the last each single out an idle variable.
func (t *test) forces(weak face, flat bool) iter.Seq[[]float64] {
	return func(yield func([]float64) bool) {
		for draw := range mostDraws {
			force := make([]float64, t.m.N)
			for i, size := range t.variable {
				force[i] = t.random.NormFloat64() / size
			}
			if draw == 0 {
				t.m.AddAdjoint(-10, t.normals(weak), force)
			}
			if !yield(force) || t.work > ampleWork {
				return
			}
		}
		for i, bend := range t.bends() {
			if !flat || bend > flatness*t.bend || t.gradient[i] != 0 {
				continue
			}
			force := make([]float64, t.m.N)
			if force[i] = 1 / t.variable[i]; !yield(force) || t.work > ampleWork {
				return
			}
		}
	}
}

// normals gives each inequality of a face a multiplier of its reciprocal size.
func (t *test) normals(f face) form.BlockDiag {
	w := t.m.NewBlockDiag()
	for _, i := range f.scalar {
		w.Scalar[i] = 1 / t.row[i]
	}
	for k, vectors := range f.block {
		for _, v := range vectors {
			addSquare(w.Matrix[k], 1, v)
		}
	}
	return w
}

// inverseIteration approaches the eigenvectors of least curvature. It returns nil if the force has no part in them.
func (t *test) inverseIteration(force []float64) (d []float64) {
	const mostSteps = 20
	for range mostSteps {
		linalg.Scale(t.bend, force)
		last := d
		if d = t.normalized(t.curved.solve(force, nil)); d == nil || last != nil && t.areParallel(d, last) {
			break
		}
		for i, size := range t.variable {
			force[i] = d[i] / (size * size)
		}
	}
	return d
}

// normalized scales d so that no variable moves by more than its size, or returns nil if it cannot.
func (t *test) normalized(d []float64) []float64 {
	largest := linalg.NormInf(t.relative(d))
	if !(largest > 0 && linalg.Finite(largest, 1/largest)) {
		return nil
	}
	linalg.Scale(1/largest, d)
	return d
}

func (t *test) relative(d []float64) []float64 {
	shares := make([]float64, len(d))
	for i, size := range t.variable {
		shares[i] = d[i] / size
	}
	return shares
}

func (t *test) areParallel(a, b []float64) bool {
	a, b = t.relative(a), t.relative(b)
	return math.Abs(linalg.Dot(a, b)) > (1-1e-5)*linalg.Norm2(a)*linalg.Norm2(b)
}
