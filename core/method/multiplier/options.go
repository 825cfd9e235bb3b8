package multiplier

import (
	"cmp"
	"fmt"

	"github.com/labrun-opt/labrun/core/host"
	"github.com/labrun-opt/labrun/core/problem"
	"github.com/labrun-opt/labrun/core/registry"
	"github.com/labrun-opt/labrun/core/slot"
)

// Method holds the options of the multiplier method.
type Method struct {
	MaxOuter          int     `toml:"max_outer" range:"[1,inf)" doc:"Limit on outer iterations."`
	MaxInner          int     `toml:"max_inner" range:"[1,inf)" doc:"Limit on Newton steps in one outer iteration."`
	MaxLinear         int     `toml:"max_linear" range:"[0,inf)" doc:"Limit on the iterations of an iterative linear solver in all; 0 is none."`
	InitialMultiplier float64 `toml:"initial_multiplier" range:"(0,inf)" doc:"The first u, and the first U as a multiple of the identity."`
	InitialPenalty    float64 `toml:"initial_penalty" range:"(0,inf)" doc:"The first p and P, raised if the start needs it."`
	InnerTolerance    float64 `toml:"inner_tolerance" range:"(0,inf)" doc:"The first α: an inner solve ends when the gradient of F is smaller."`
	SolveTolerance    float64 `toml:"solve_tolerance" range:"(0,1)" doc:"Relative residual asked of an iterative linear solver."`
	InitialBarrier    float64 `toml:"initial_barrier" range:"(0,inf)" doc:"The first κ, the weight of the barrier of the strict bounds."`
	GradientLimit     float64 `toml:"gradient_limit" range:"[0,inf)" doc:"The steepest gradient at the start that the scaling should leave to the objective or a scalar constraint of a nonlinear problem; 0 is no limit."`
	EstimateV         bool    `toml:"estimate_v" doc:"Start the multipliers of nonlinear equalities from a least-squares estimate, not from 0."`
	Retries           int     `toml:"retries" range:"[0,3]" doc:"How many of its remedies the recovery should try after a failure on a nonlinear problem."`
	Corrected         bool    `toml:"corrected" doc:"In a linear problem, also test for stopping after each Newton step, with multipliers corrected to first order."`

	*Safeguards // nil for the usual ones
}

// Safeguards are the options that act when the method is in trouble.
type Safeguards struct {
	Restoration       bool    `toml:"restoration" doc:"When steps on the equalities stall, enter a restoration phase: minimise F with a quadratic penalty in their place. Also help a multiplier that must grow without end."`
	RestorationTarget float64 `toml:"restoration_target" range:"(0,1)" doc:"A restoration ends when ‖h‖ has fallen to this share."`
	CrawlSteps        int     `toml:"crawl_steps" range:"[1,inf)" doc:"This many steps in a row that are tiny or need a huge shift begin a restoration phase."`
	MaxFailures       int     `toml:"max_failures" range:"[1,inf)" doc:"Give up after this many failed inner solves in a row. One is too few: new multipliers may mend it."`
	Patience          int     `toml:"patience" range:"[1,inf)" doc:"Give up near a solution after this many outer iterations in which the objective stands still and the error does not fall by a tenth."`
	LeastMultiplier   float64 `toml:"least_multiplier" range:"(0,1)" doc:"The least u. From zero it could never grow."`
	EqualitySlack     float64 `toml:"equality_slack" range:"[0,1)" doc:"An inner solve ends at h = ε·v, where ε is this share of κ. With 0, equalities that force a variable onto a strict bound leave the barrier no interior."`
}

func usualSafeguards() *Safeguards {
	return &Safeguards{Restoration: true, RestorationTarget: 0.1, CrawlSteps: 5, MaxFailures: 3, Patience: 15, LeastMultiplier: 1e-10, EqualitySlack: 1e-7}
}

// The constants that are no options: they mark rounding or the absurd, and results hardly depend on them.
const (
	nearError      = 1e-2  // below it the run is near a solution: a correction pays, and a stall is one
	tinyStep       = 1e-3  // a step or a prediction cut below this share gains nothing
	hugeShift      = 1e4   // a shift beyond this has turned Newton's step into a tiny one of steepest descent
	negligibleMove = 1e-14 // a relative change of x that F cannot tell from rounding
	farPole        = 1e4   // a pole this many steps away is as good as none
	predictorShare = 0.9   // of the way to a pole: F is steep beyond
	leastSpread    = 1e-16 // U's least eigenvalue as a share of its trace, below which rounding makes it indefinite

	boundMargin  = 1e-2 // times the error of a warm start: its distance from a strict bound, which a barrier leaves only slowly
	poleMargin   = 2    // a first penalty puts the pole this many times as far out as the start
	mostDoubling = 100  // of a first penalty; F is undefined for another reason if that is not enough
	backOffShare = 0.25 // of the way back to the old penalty in each try, so that most of the decrease is kept
	backOffTries = 120  // enough for both penalties to come within rounding of their old values

	restoredNorm    = 1e-8 // an ‖h‖ below it is not what jams a step
	restorationPull = 100  // the pull towards h = 0 starts this far above that of the objective
	restorationRise = 2    // the objective is winning if ‖h‖ rises to this multiple of its least value
	sharpening      = 10   // what then multiplies the pull
	mostPull        = 1e20 // at which it counts as infinite
	largestEstimate = 1e3  // a larger v comes from a nearly singular J, and would mislead
	dependentShift  = 1e-8 // makes the system of dependent equalities regular, and changes little else

	steadyRise   = 1.3 // of v in one step; towards a cusp it is 2 or more
	steadySteps  = 4   // such steps in a row are more than a poor start explains
	endlessSteps = 30  // and these have made v thousands of times as large
)

// Spec registers Method.
var Spec = registry.Define(slot.MethodSlot, "multiplier", "The augmented Lagrangian method of PENLAB.",
	func() slot.Method {
		return &Method{
			MaxOuter: 100, MaxInner: 100, InitialMultiplier: 1, InitialPenalty: 1, InnerTolerance: 1e-2,
			SolveTolerance: 0.05, InitialBarrier: 1, GradientLimit: 100, EstimateV: true, Retries: 3, Corrected: true,
			Safeguards: usualSafeguards(),
		}
	}).Using(uses...)

var uses = []string{
	slot.PenaltySlot.Name, slot.MatrixPenaltySlot.Name, slot.BarrierSlot.Name, slot.MultiplierSlot.Name, slot.RestrictionSlot.Name,
	slot.NewtonSlot.Name, slot.HessianSlot.Name, slot.LinesearchSlot.Name, slot.ScheduleSlot.Name,
}

// Prepare implements host.Preparer.
func (m *Method) Prepare(_ problem.Structure, pipe slot.Pipeline) (host.Wishes, error) {
	for _, name := range uses {
		if pipe.Get(name) == nil {
			return host.Wishes{}, fmt.Errorf("the multiplier method needs a component in the slot %s", name)
		}
	}
	return host.Wishes{GradientLimit: m.GradientLimit, Retries: m.Retries}, nil
}

// with returns the options of one attempt.
func (m Method) with(remedy slot.Remedy) Method {
	m.Safeguards = cmp.Or(m.Safeguards, usualSafeguards())
	m.InitialMultiplier *= cmp.Or(remedy.Multiplier, 1)
	m.InitialPenalty *= cmp.Or(remedy.Penalty, 1)
	m.InitialBarrier *= cmp.Or(remedy.Barrier, 1)
	m.EstimateV = m.EstimateV && !remedy.Blind
	return m
}
