// Package lowrank solves a linear SDP through a factor R of its multiplier Y = R·R', as Burer and Monteiro do.
//
// Each variable x_i stands for an equation <A_i, Y> = c_i. Those that fix diagonal entries or a trace keep R on a product
// of spheres, and an augmented Lagrangian takes the others. Their multipliers are x. A Cholesky factorisation of the
// shifted slack then either makes x a checked bound, or gives the columns that R lacks.
package lowrank

import (
	"cmp"
	"math"
	"math/rand/v2"

	"github.com/labrun-opt/labrun/core/host"
	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/problem"
	"github.com/labrun-opt/labrun/core/slot"
)

// solver is one attempt.
type solver struct {
	*host.Direct
	*lagrangian
	options *Method
	random  *rand.Rand
	start   []float64

	newton newton
	bound  bound

	tolerance float64 // on the slope, in an inner solve
	checked   float64 // the slope at the last check of the slack
	violation float64 // ‖h‖ at the last update of y
	suspicion float64 // how nearly the iterates must make a proof for the host to examine them
	patience  host.Patience
}

// Run implements slot.Method.
func (m *Method) Run(h slot.Host, _ slot.Attempt) (slot.Ending, error) {
	direct, err := host.Of(h)
	if err != nil {
		return "", err
	}
	s, err := newSolver(direct, m)
	if err != nil {
		return "", err
	}
	if ray := s.looseRay(); ray != nil {
		if stop, err := s.ExamineSolution(problem.Solution{}, ray); stop || err != nil {
			return slot.Stopped, err
		}
	}
	for range m.MaxOuter {
		s.BeginIteration()
		if err := s.minimise(); err != nil {
			return "", err
		}
		if finite, err := s.checkSlack(); !finite || err != nil {
			return host.NoStep, err
		}
		if stop, err := s.offer(); stop || err != nil {
			return slot.Stopped, err
		}
		if s.isSpent() {
			break
		}
		if s.patience.Exhausted(s.BestError(), m.Patience) {
			return host.NoProgress, nil
		}
		if err := s.adapt(); err != nil {
			return "", err
		}
	}
	return slot.OutOfIterations, nil
}

func newSolver(h *host.Direct, options *Method) (*solver, error) {
	p, start := h.Model.Source, h.StartSolution()
	if err := slot.Refusal(name, needs, p.Structure); err != nil {
		return nil, err
	}
	origin := make([]float64, len(start.X))
	values, err := p.Values(origin)
	if err != nil {
		return nil, err
	}
	gradients, err := p.Gradients(origin)
	if err != nil {
		return nil, err
	}
	cost := make([]float64, len(origin))
	linalg.Axpy(1/h.Model.Scale(), h.Model.Gradient, cost)
	s := &solver{
		Direct: h, lagrangian: newLagrangian(newDual(newStack(p.Structure, values.G, gradients.G), cost)),
		options: options, random: rand.New(rand.NewPCG(uint64(options.Seed), 0)), start: start.X,
		tolerance: firstTolerance, violation: math.Inf(1), suspicion: 1e-3,
	}
	s.penalty, s.bound = options.Penalty, newBound(s.slack, s.faceEntries())
	s.begin(start)
	return s, nil
}

// begin takes the factor from the multipliers of a warm start, and otherwise at random.
func (s *solver) begin(start problem.Solution) {
	for k, i := range s.others {
		s.y[k] = start.X[i] / (s.objectiveUnit * s.weight[i])
	}
	r, m := s.factorOf(start, s.rowUnits), len(s.b)+len(s.spheres)
	if linalg.NormInf(r.Data) > 0 {
		// An interior point has full rank, but some solution has no more than this.
		enough := widthFor(int(math.Sqrt(2*float64(m))) + 1)
		if r.Cols > enough {
			r, _ = s.compress(r)
		}
		r = resized(r, min(widthFor(r.Cols), enough))
	} else {
		r = s.randomMatrix(min(cmp.Or(s.options.Rank, s.bound.firstRank(m, s.slack)), widthFor(s.order())))
		linalg.Scale(1/math.Sqrt(float64(r.Cols)), r.Data)
	}
	s.spheres.retract(r)
	s.moveAfresh(r)
	s.newton.radius = s.size / 4
}

func (s *solver) isSpent() bool { return s.options.MaxWork > 0 && s.work >= s.options.MaxWork }

// minimise takes steps until the slope is within the tolerance. If there is no y to update, only the check of the slack
// waits for that, so it comes sooner if it is cheap beside the steps, and later if it is dear.
func (s *solver) minimise() error {
	began := s.work
	s.faces.updates = 0
	for steps := 0; steps < mostInner && s.slope > s.tolerance && !s.isSpent(); steps++ {
		wanted := max(forcing, s.tolerance/s.slope/2)
		taken, err := s.step(wanted)
		if err != nil {
			return err
		}
		length := 0.0
		if taken {
			length = 1
		}
		s.followFaces()
		s.CountStep(length)
		switch checks := (s.work - began) / s.bound.factorWork; {
		case len(s.b) > 0:
		case checks > mostPerCheck && s.slope < s.checked*worthACheck:
			return s.Err()
		case checks < leastPerCheck && s.slope <= s.tolerance && s.slope > ampleSlope:
			s.tolerance = s.slope * toleranceFall
		}
	}
	if s.Progress.Inner == 0 {
		s.CountStep(0)
	}
	return s.Err()
}

func (s *solver) offer() (stop bool, err error) {
	x := s.point()
	at, solution := s.measure(x), s.solution(x, s.r, s.rowUnits)
	s.options.Record("rank", float64(s.r.Cols))
	now := s.Progress
	now.Final, now.Augmented, now.Shift = true, at.Lagrangian, s.bound.shift
	now.MatrixPenalty, now.InnerTolerance = 1/s.penalty, s.tolerance
	stop, err = s.OfferSolution(solution, at)
	if stop || err != nil {
		return stop, err
	}
	if stop, err := s.examine(solution); stop || err != nil {
		return stop, err
	}
	return false, s.EndIteration()
}

// examine shows the host a multiplier or a point that has run off so far that the data no longer hold it.
func (s *solver) examine(solution problem.Solution) (stop bool, err error) {
	if len(s.b)+len(s.faces.variables) == 0 {
		return false, nil
	}
	objective := linalg.Dot(s.b, s.estimate)
	for k, b := range s.spheres {
		objective += s.multiples[k] * float64(len(b.rows))
	}
	// -<C, Y> follows from <S, Y>.
	gain := objective + linalg.Dot(s.estimate, s.residual) - s.complementarity()
	rows := float64(s.order())
	switch {
	case s.suspicion*gain > linalg.Norm2(s.residual)+linalg.Norm2(s.b)+float64(s.spheres.covered()):
		stop, err = s.ExamineSolution(solution, nil)
	case -s.suspicion*objective > rows:
		stop, err = s.ExamineSolution(problem.Solution{}, solution.X)
	default:
		return false, nil
	}
	s.suspicion /= 10
	return stop, err
}

// adapt prepares the next inner solve. A slack that is far more indefinite than the slope explains shows a saddle point.
func (s *solver) adapt() error {
	s.checked = s.slope
	if s.bound.tight && s.bound.shift > saddleShift*s.slope {
		if escaped, err := s.escape(); err != nil || escaped && len(s.b) == 0 {
			return err
		}
	}
	if len(s.b) == 0 {
		if s.slope <= s.tolerance {
			s.tolerance = s.slope * toleranceFall
		}
		return nil
	}
	violation := linalg.Norm2(s.residual) / s.size
	copy(s.y, s.estimate)
	if violation > s.violation/wantedFall && violation > balance*s.bound.shift {
		s.penalty *= penaltyGrowth
	}
	s.violation, s.tolerance = violation, max(min(s.tolerance/2, innerShare*violation), s.tolerance/100)
	s.moveTo(s.r)
	return nil
}
