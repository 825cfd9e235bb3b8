// Package synthesis finds a static output feedback gain that minimises the H∞ or the H2 norm of the
// closed loop, by BFGS from many starts. docs/applications.md has the method.
package synthesis

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/nonsmooth"
	"github.com/labrun-opt/labrun/internal/command/feedback/norm"
	"github.com/labrun-opt/labrun/internal/limits"
	"github.com/labrun-opt/labrun/problems/sof"
)

// Norm is what to minimise.
type Norm string

// The norms. H2 takes D11 and D21 as zero, without which it is infinite for most gains.
const (
	HInf Norm = "hinf"
	H2   Norm = "h2"
)

func (n Norm) channel(s *sof.System) norm.Channel {
	c := norm.Channel{B1: s.B1, C1: s.C1, D11: s.D11, D12: s.D12, D21: s.D21}
	if n == H2 {
		c.D11, c.D21 = linalg.NewMatrix(c.D11.Rows, c.D11.Cols), linalg.NewMatrix(c.D21.Rows, c.D21.Cols)
	}
	return c
}

// Transfer returns the response whose norm this is, or nil if the poles cannot be computed.
func (n Norm) Transfer(s *sof.System, gain [][]float64) *norm.Transfer {
	loop := norm.Plant{A: s.A, B: s.B, C: s.C}.Close(linalg.View(s.B.Cols, s.C.Rows, slices.Concat(gain...)))
	if loop == nil {
		return nil
	}
	return loop.Through(n.channel(s))
}

// Request is a minimisation. All but Norm may be left out.
type Request struct {
	Norm    Norm
	Decay   float64     // all poles must lie left of −Decay
	MaxGain float64     // the bound on the Frobenius norm of the gain; 0 is none
	Gain    [][]float64 // the first start, of the plant's shape; nil is zero
	Starts  int         // 0 means as many as the default effort allows
	Seed    uint64
	// Stabilise is asked once for a start, or nil, if the first few did not become feasible.
	Stabilise func() [][]float64
	// AfterStart is told the best design of each start, which is nil if none was feasible.
	AfterStart func(start, steps int, d *Design, best bool)
}

// Result is the outcome of a minimisation. Its Design is nil if no gain was feasible.
type Result struct {
	*Design
	Evidence     nonsmooth.Evidence // whose Decrease is at least the relative Doubt; NaN if there was no time for it
	Tried, Steps int                // starts, and steps of BFGS
	Evaluations  int                // loops that were closed
}

// Tolerance is the error up to which a design counts as stationary.
const Tolerance = 1e-6

// MostStarts is the default number of starts, of which a costly problem gets fewer.
const MostStarts = 40

const (
	fewStarts = 4
	// effort is the work after which no new start begins by default. An evaluation counts
	// as the square of the number of states, and five times that for the H∞ norm.
	effort = 4e6
)

// weights are those of the barriers, stage by stage. A weight is about the relative error that it causes in the norm.
var weights = []float64{1e-2, 1e-3, 1e-4, 1e-6, 1e-8, 1e-10}

// radii are those within which the best design is examined.
var radii = []float64{1e-8, 1e-7, 1e-6, 1e-5, 1e-4, 1e-3}

// rough is the stage after which only a start that leads goes on.
const rough = 2

type search struct {
	*model
	Result
	system *sof.System
	twins  []twin
	random *rand.Rand
	lead   *Design // the best at the end of the rough stage
}

// Minimise returns the best design that it has when the starts are used up or ctx ends.
func (r Request) Minimise(ctx context.Context, system *sof.System) Result {
	s := &search{model: newModel(system, r), system: system, random: rand.New(rand.NewPCG(r.Seed, 1))}
	s.twins = []twin{s.twin(1), s.twin(2)}
	s.start(ctx, s.variables(r.Gain), 0)
	for asked := r.Stabilise == nil; ; {
		done := s.done() || ctx.Err() != nil
		if s.Design == nil && !asked && (done || s.Tried >= 2*fewStarts) {
			asked = true
			if gain := r.Stabilise(); gain != nil {
				s.start(ctx, s.variables(gain), 0)
			}
		} else if done {
			break
		} else {
			x, first := s.draw()
			s.start(ctx, x, first)
		}
	}
	if s.Design != nil && s.Value > 0 && limits.New(ctx, limits.ForVerdict).Run(func() { s.conclude(ctx) }) != nil {
		s.Evidence = nonsmooth.Evidence{Radius: math.NaN(), Slope: math.NaN(), Decrease: math.NaN()}
	}
	s.Evaluations = s.evaluations
	return s.Result
}

// conclude examines the best design. One that is neither stationary nor drifting gets more steps, with no barrier to speak of.
func (s *search) conclude(ctx context.Context) {
	for attempt := 0; ; attempt++ {
		s.Evidence = nonsmooth.Examine(ctx, s.penalised(s.x), s.x, radii...)
		s.Evidence.Decrease = max(s.Evidence.Decrease, s.Doubt/s.Value)
		stationary := s.Evidence.Error() <= Tolerance
		if s.Drift = s.drift(stationary || ctx.Err() != nil); stationary || s.Drift.Any() || attempt == 2 || ctx.Err() != nil {
			return
		}
		method := nonsmooth.BFGS{X: s.x, Metric: s.metric}
		path := method.Minimise(ctx, s.merit(1e-12), 3*s.stageSteps(), 1e-15)
		s.Steps += max(len(path)-1, 0)
		d := s.lastSound(ctx, path)
		if !d.matches(s.Design) || d.Value == 0 {
			return
		}
		d.early, s.Design = s.early, d
	}
}

func (s *search) stageSteps() int { return 100 + 30*len(s.unit) }

func (s *search) done() bool {
	starts, work := s.Tried, float64(s.evaluations)*math.Pow(float64(s.plant.A.Rows), 2)
	if s.Norm == HInf {
		work *= 5
	}
	if s.Starts > 0 {
		return starts >= s.Starts
	}
	return starts >= MostStarts || starts >= fewStarts && s.Design != nil && work >= effort || s.vanished(vanishing*vanishing)
}

func (s *search) variables(gain [][]float64) []float64 {
	x := make([]float64, len(s.unit))
	for i, v := range slices.Concat(gain...) {
		x[i] = v / s.unit[i]
	}
	return x
}

func (s *search) start(ctx context.Context, x []float64, first int) {
	s.Tried++
	before := s.Steps
	d := s.descend(ctx, x, first)
	best := d.beats(s.Design)
	if best {
		s.Design = d
	}
	if s.AfterStart != nil {
		s.AfterStart(s.Tried, s.Steps-before, d, best)
	}
}

// draw returns a start and its first stage. Most are new gains, from ones that barely change the open loop to
// ones that swamp it. Every third is near the leader, as good minima tend to have better neighbours.
// It tries a number of times for a stable loop, since stabilising leads many starts to the same place.
func (s *search) draw() (x []float64, first int) {
	x = make([]float64, len(s.unit))
	size, near := math.Pow(10, 4*s.random.Float64()-1), s.lead != nil && s.Tried%3 == 2
	for range 50 {
		for i := range x {
			if x[i] = size * s.random.NormFloat64() * math.Exp(s.random.NormFloat64()); near {
				x[i] = s.lead.x[i]*(1+s.random.NormFloat64()) + 0.1*s.random.NormFloat64()
			}
		}
		if s.close(x, -s.Decay) != nil {
			break
		}
	}
	return x, s.random.IntN(rough + 1)
}

// descend follows the barrier's path from one start, and returns the best design on it.
func (s *search) descend(ctx context.Context, x []float64, first int) *Design {
	if load := s.load(x); load >= 1 {
		linalg.Scale(0.9/load, x)
	}
	if x = s.stabilise(ctx, x); x == nil {
		return nil
	}
	best := s.judge(x)
	var early *Design
	method := nonsmooth.BFGS{X: x, Metric: s.metric}
	for stage := first; stage < len(weights) && ctx.Err() == nil; stage++ {
		path := method.Minimise(ctx, s.merit(weights[stage]), s.stageSteps(), weights[stage]/100)
		s.Steps += max(len(path)-1, 0)
		d := s.lastSound(ctx, path)
		if d == nil {
			continue
		}
		d.early = early
		if d.matches(best) {
			best = d
		}
		if stage == rough {
			if s.lead != nil && d.Value > s.lead.Value*(1-weights[rough]) {
				break
			}
			s.lead, early = d, d
		}
	}
	return best
}

// stabilise returns a gain whose poles lie left of −Decay, or nil. It pushes the poles away from a line
// on their right, and moves the line after them.
func (s *search) stabilise(ctx context.Context, x []float64) []float64 {
	method, line := nonsmooth.BFGS{X: x, Metric: s.metric}, math.Inf(1)
	for round := 0; ; round++ {
		loop := s.close(method.X, line)
		switch {
		case loop == nil:
			return nil
		case loop.Abscissa < -s.Decay && s.feasible(method.X):
			return method.X
		case round == 0:
			line = loop.Abscissa + max(s.rate, loop.Abscissa+s.Decay)/2
		case round == 100 || line-loop.Abscissa < 1e-4*math.Abs(loop.Abscissa+s.Decay) || ctx.Err() != nil:
			return nil
		default:
			line = loop.Abscissa + (line-loop.Abscissa)/4
		}
		s.Steps += max(len(method.Minimise(ctx, s.repulsion(line), 10+len(x), 1e-2))-1, 0)
	}
}
