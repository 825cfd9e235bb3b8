package linalg

import (
	"math"

	"github.com/labrun-opt/labrun/core/internal/parallel"
	"github.com/labrun-opt/labrun/core/linalg/internal/kernel"
)

const (
	// One eigenvalue takes about two sweeps of the QL method.
	maxSweeps = 60
	// sweepBatch is the number of sweeps that pass over a panel while it is in cache.
	sweepBatch = 32
)

// diagonalize turns the results of tridiagonalize into unsorted eigenvalues d and
// eigenvectors a by the implicit QL method, and reports whether it converged.
func diagonalize(a Matrix, d, e []float64) bool {
	n, width := a.Rows, kernel.TileCols()
	size := n * roundUp(n, width)
	loan := borrow(size + 2*n*sweepBatch)
	defer loan.release()
	r := rotator{order: n, panels: loan.data[:size], angles: loan.data[size:size]}
	m := View(n, n, r.panels)
	accumulateReflectors(a, m)
	kernel.Copy(n, n, &m.Data[0], n, &a.Data[0], a.Stride)
	clear(r.panels)
	packPanels(&a, Plain, span{0, n}, span{0, n}, width, r.panels)

	e[n-1] = 0
	negligible := 0x1p-53 * max(NormInf(d), NormInf(e))
	for top, sweeps := 0, 0; top < n; {
		bottom := top
		for math.Abs(e[bottom]) > negligible {
			bottom++
		}
		if bottom == top {
			top, sweeps = top+1, 0
			continue
		}
		if sweeps++; sweeps > maxSweeps {
			return false
		}
		r.angles = sweepQL(d[top:bottom+1], e[top:bottom+1], r.angles)
		r.sweeps[r.count] = span{top, bottom}
		if r.count++; r.count == sweepBatch {
			r.flush()
		}
	}
	r.flush()
	for j := 0; j < n; j += width {
		kernel.Copy(n, min(width, n-j), &r.panels[j*n], width, a.address(0, j), a.Stride)
	}
	return true
}

// sweepQL makes one step with Wilkinson's shift on an unreduced tridiagonal matrix, and
// appends the cosine and sine of each rotation, from the bottom up.
func sweepQL(d, e, angles []float64) []float64 {
	bottom := len(d) - 1
	gap := (d[1] - d[0]) / (2 * e[0])
	shift := d[0] - e[0]/(gap+math.Copysign(math.Sqrt(gap*gap+1), gap))
	cos, sin, moved, pivot := 1.0, 1.0, 0.0, d[bottom]-shift
	for i := bottom - 1; i >= 0; i-- {
		bulge, coupling := sin*e[i], cos*e[i]
		cos, sin, e[i+1] = givens(pivot, bulge)
		lower := d[i+1] - moved
		mixed := (d[i]-lower)*sin + 2*cos*coupling
		moved = sin * mixed
		d[i+1], pivot = lower+moved, cos*mixed-coupling
		angles = append(angles, cos, sin)
	}
	d[0] -= moved
	e[0], e[bottom] = pivot, 0
	return angles
}

// givens returns the polar form of (x, y), whose squares must not overflow.
func givens(x, y float64) (cos, sin, radius float64) {
	if radius = math.Sqrt(x*x + y*y); radius > 1e-140 {
		return x / radius, y / radius, radius
	}
	if x == 0 && y == 0 {
		return 1, 0, 0
	}
	cos, sin, radius = givens(x*0x1p400, y*0x1p400)
	return cos, sin, radius * 0x1p-400
}

// rotator collects sweeps of rotations for the rows of a square matrix packed in panels.
type rotator struct {
	order          int
	panels, angles []float64
	sweeps         [sweepBatch]span // each rotates the rows i and i+1 for every i that it holds
	count          int
}

var rotatorTeams parallel.Teams[rotator]

func (r *rotator) flush() {
	panels := ceilDiv(r.order, kernel.TileCols())
	rotatorTeams.Run(*r, panels, parallel.Threads(2*len(r.angles)*r.order))
	r.angles, r.count = r.angles[:0], 0
}

func (r rotator) RunPart(_, panel int) {
	angles := r.angles
	for _, sweep := range r.sweeps[:r.count] {
		kernel.Rotate(sweep.len(), &angles[0], &r.panels[(panel*r.order+sweep.to)*kernel.TileCols()])
		angles = angles[2*sweep.len():]
	}
}
