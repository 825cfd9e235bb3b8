package defaults

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/labrun-opt/labrun/core/problem"
	"github.com/labrun-opt/labrun/core/registry"
	"github.com/labrun-opt/labrun/core/slot"
)

// ladder tries one remedy after another on a nonlinear problem. It keeps the components,
// so that a comparison of components stays one.
type ladder struct {
	Stiffening   float64 `toml:"stiffening" range:"[1,inf)" doc:"The first remedy multiplies the multipliers by this, and divides the penalty parameters by it."`
	Widening     float64 `toml:"widening" range:"(0,inf)" doc:"The second multiplies the barrier weight by this."`
	Softening    float64 `toml:"softening" range:"(0,inf)" doc:"It also multiplies the multipliers by this, if there are matrix constraints."`
	Displacement float64 `toml:"displacement" range:"(0,inf)" doc:"The third moves each variable by up to this times 1 + |x|."`

	finished bool
	better   []float64 // the end of the last descent path from a saddle point
	before   int       // the attempts that are no rungs: those up to then, and those in other units
}

var _ = offer(registry.Define(slot.RecoverySlot, "ladder",
	"On a nonlinear problem, up to method.retries remedies in turn: stiffer penalties, no scaling, and a displaced start. A feasible point from the search for one gets an attempt too, and a better point near a saddle point gets all of them anew. Where the scaling seems at fault, any problem gets an attempt that is rescaled around its best point.",
	func() slot.Recovery {
		return &ladder{Stiffening: 100, Widening: 100, Softening: 0.1, Displacement: 0.5}
	}))

// rescaledSteps are plenty from near a solution, if the units were all that was wrong.
const rescaledSteps = 300

func (l *ladder) Recover(p problem.Problem, after slot.Outcome) (slot.Retry, error) {
	if after.Attempts <= 1 {
		l.finished, l.better, l.before = false, nil, 0
	}
	s, err := p.Structure()
	if len(after.Better) > 0 {
		l.finished, l.better, l.before = false, s.Inside(after.Better, coldMargin), after.Attempts
	}
	if after.Misscaled && after.Retries > 0 {
		l.before++
		return slot.Retry{Again: true, Start: after.Best, Rescale: true, MaxSteps: rescaledSteps}, err
	}
	if err != nil || l.finished || s.Class != problem.Nonlinear || after.Retries <= 0 && len(after.Better) == 0 {
		return slot.Retry{}, err
	}
	from := problem.Solution{X: l.better}
	if after.Attempts -= l.before; l.better != nil {
		after.First = from
	}
	stiff, failed := slot.Remedy{Multiplier: l.Stiffening, Penalty: 1 / l.Stiffening}, !after.Solved && !after.Stopped
	switch {
	case len(after.Feasible) > 0:
		// That point was drawn far out, where a product is much steeper than at a solution.
		l.finished, stiff.Blind = true, true
		return slot.Retry{Again: true, Start: problem.Solution{X: after.Feasible}, Remedy: stiff}, nil
	case len(after.Better) > 0:
		// Under its usual first penalty and barrier a method can drift back, and a stationary start said nothing of the units.
		return slot.Retry{Again: true, Start: from, Rescale: true, Remedy: slot.Remedy{Penalty: 1 / l.Stiffening, Barrier: 1 / l.Widening}}, nil
	case !failed || after.Attempts > after.Retries:
	case after.Attempts == 1:
		// The augmented Lagrangian can be unbounded below outside the feasible set, unless the penalties are stiff.
		return slot.Retry{Again: true, Start: from, Remedy: stiff}, nil
	case after.Attempts == 2:
		// The gradients at the start can be no guide to the scales at the solution.
		// Matrices are never scaled, so for them that alone would repeat the first attempt.
		// Their penalty gets softer, as Newton's method crawls along a stiff one that curves.
		blind := slot.Remedy{Blind: true, Barrier: l.Widening}
		if after.Matrices {
			blind.Multiplier = l.Softening
		}
		return slot.Retry{Again: true, Start: from, Remedy: blind}, nil
	case after.Attempts == 3:
		// A start such as the origin can be a saddle point of every function, by symmetry.
		return l.displaced(s, after.First.X), nil
	}
	return slot.Retry{}, nil
}

// displaced moves the start in the same way on every run.
func (l *ladder) displaced(s problem.Structure, x []float64) slot.Retry {
	random, x := rand.New(rand.NewPCG(1, 1)), slices.Clone(x)
	for i, v := range x {
		x[i] += 2 * l.Displacement * (random.Float64() - 0.5) * (1 + math.Abs(v))
	}
	return slot.Retry{Again: true, Start: problem.Solution{X: s.Inside(x, coldMargin)}}
}
