package verdict

import (
	"cmp"
	"math"
	"slices"

	"github.com/labrun-opt/labrun/core/host/form"
	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/problem"
)

// divergence is the size of a variable, or of the objective, at which an attempt is suspected of running off.
const divergence = 1e20

// watchDivergence returns a cause if the attempt runs off to infinity. Sizes only say when to look, and a probe decides.
func (q *Inquiry) watchDivergence(p *form.Point) (_ Cause, err error) {
	m := q.model
	depth := -p.F / m.Scale()
	if linalg.NormInf(p.X) < divergence && depth < max(divergence, 2*q.probedDepth) {
		return Cause{}, nil
	}
	point := q.units.Given(m.Solution(p.X, m.NewBlockDiag()))
	v, err := q.Assess(point)
	if err != nil {
		return Cause{}, err
	}
	s := v.Solution
	q.probedDepth = depth
	first, err := q.judge.given.Values(q.judge.start)
	if err != nil {
		return Cause{}, err
	}
	fall := depth + q.judge.given.Sense()*first.F
	probe, err := q.judge.newProbe(s.X)
	if err != nil {
		return Cause{}, err
	}
	way := probe.open(q.judge.wayTo(s.X))
	// So far out, rounding alone violates a constraint that was met on the way.
	if v.Strict.Feasibility > OptimalError || !probe.isFeasible(q.feasibleSeen) {
		farOutside := v.Strict.Feasibility > 0.1 && fall > divergence
		if farOutside || !(linalg.NormInf(s.X) < divergence && fall < math.Pow(divergence, 5)) {
			q.growing = farthest(q.judge.wayTo(s.X))
			return diverged, nil
		}
		return Cause{}, nil
	}
	// A quadratic problem has a ray to show, and needs no probe.
	if fall > math.Sqrt(divergence) && !q.IgnoresObjective() && !m.IsAffine() { // or else the rounding of huge variables could hide what holds it back
		for _, d := range [][]float64{leading(way), way} {
			if endless, err := probe.fallsForEver(d); endless || err != nil {
				q.failurePoint, q.growing = &point, farthest(way)
				return FellForEver, err
			}
		}
	}
	if !(linalg.NormInf(way) < divergence) {
		q.growing = farthest(way)
		return drifted, nil
	}
	return Cause{}, nil
}

// wayTo returns x less the problem's own start.
func (j *judge) wayTo(x []float64) []float64 {
	way := slices.Clone(x)
	linalg.Axpy(-1, j.given.Inside(j.given.Start, margin), way)
	return way
}

// farthest lists the variables that a way takes about as far as any, in descending order.
func farthest(way []float64) (variables []int) {
	least := linalg.NormInf(way) / 1000
	for i, v := range way {
		if math.Abs(v) >= least {
			variables = append(variables, i)
		}
	}
	slices.SortStableFunc(variables, func(i, j int) int { return cmp.Compare(math.Abs(way[j]), math.Abs(way[i])) })
	return variables
}

// leading leaves out the variables that have hardly moved beside the others, and may have settled.
func leading(way []float64) []float64 {
	least, way := linalg.NormInf(way)/math.Sqrt(divergence), slices.Clone(way)
	for i, v := range way {
		if math.Abs(v) < least {
			way[i] = 0
		}
	}
	return way
}

const fellSlowly = "the objective still improves like a logarithm, so the problem is probably unbounded"

// doubtMinimum withholds the status of a near solution if the objective goes on falling like a logarithm.
// Its slope is then too small for any test at the point itself.
func (j *judge) doubtMinimum(v *Verdict) error {
	ended := v.Status == Optimal || v.Status == Inaccurate || v.Status == Stalled
	if j.given.Class != problem.Nonlinear || !ended || v.Sizes.Objective == 0 || !(v.Strict.Feasibility <= InaccurateError) {
		return nil
	}
	probe, err := j.newProbe(v.Solution.X)
	if err != nil {
		return err
	}
	way := j.wayTo(v.Solution.X)
	slow, err := probe.fallsSlowly(v.Solution, way)
	if slow {
		v.Status, v.Message, v.Falling, v.Growing = Stalled, fellSlowly, fellSlowly, farthest(way)
	}
	return err
}
