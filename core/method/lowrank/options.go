package lowrank

import (
	"github.com/labrun-opt/labrun/core/host"
	"github.com/labrun-opt/labrun/core/problem"
	"github.com/labrun-opt/labrun/core/registry"
	"github.com/labrun-opt/labrun/core/slot"
)

// Method holds the options of the low-rank method.
type Method struct {
	Rank     int     `toml:"rank" range:"[0,10000]" doc:"The first number of columns of the factor; 0 for a little above the cube root of the number of variables."`
	Seed     int     `toml:"seed" range:"[0,inf)" doc:"Of the random first factor."`
	Penalty  float64 `toml:"penalty" range:"(0,inf)" doc:"The first weight on the squares of the scaled equations."`
	MaxOuter int     `toml:"max_outer" range:"[1,inf)" doc:"Limit on outer iterations, each of which ends with a checked bound."`
	MaxWork  float64 `toml:"max_work" range:"[0,inf)" doc:"Limit on the work, counted in multiplications at the speed of a dense product; 0 for none."`
	Patience int     `toml:"patience" range:"[1,inf)" doc:"It stalls after this many outer iterations in which the error does not fall by a tenth."`

	slot.Recorder
}

// The constants that are no options.
const (
	firstTolerance = 1e-3 // on the slope
	toleranceFall  = 0.01 // from one inner solve to the next, if there are only spheres
	innerShare     = 0.03 // otherwise: the tolerance over the violation
	wantedFall     = 3    // of the violation in an outer iteration; if it is slower, the penalty grows
	penaltyGrowth  = 3
	balance        = 0.1 // but not while the violation is below this share of the shift

	firstStiffness = 10 // well above the scaled slack, so that an update of Z gains a digit
	mostStiffness  = 1e10
	mostUpdates    = 20   // of Z in an inner solve, before the stiffness grows
	mostFaceWeight = 1e15 // over the shift

	mostInner     = 50   // steps between two checks of the slack
	mostPerCheck  = 20   // a check comes early once the steps have cost this many factorisations,
	worthACheck   = 0.3  // if the slope has fallen by this factor
	leastPerCheck = 5    // it comes late while they have cost fewer than this,
	ampleSlope    = 3e-8 // if the slope is above this
	dearCheck     = 60   // the work of a factorisation, in products, above which the first rank is larger

	mostIterations    = 200 // of conjugate gradients in a step
	forcing           = 0.2 // they end when the residual has fallen by this factor; less wastes them, as the model is poor far along flat directions
	mostCorrections   = 2
	correctionForcing = 0.05
	dampingShare      = 0.1 // of the slope, added to the Hessian
	overRelaxation    = 1.2

	firstShare       = 3 // the first shift over the slope
	mostShare        = 30
	saddleShift      = 20    // a shift above this multiple of the slope shows a saddle point
	shiftGrowth      = 4     // of a shift that leaves the slack indefinite
	leastShift       = 1e-14 // the rounding of the scaled slack
	negligibleWeight = 1e-10 // of a column's square, over that of the heaviest
)

const name = "the low-rank method"

var needs = registry.Needs{Linear: true, NoStrictBounds: true}

// Spec registers Method.
var Spec = registry.Define(slot.MethodSlot, "lowrank",
	"Trust-region steps on a factor of the multiplier, whose rank adapts, with a bound that a sparse Cholesky factorisation checks. For large linear SDPs whose multiplier has a low rank, above all those that fix its diagonal.",
	func() slot.Method { return &Method{Penalty: 1, MaxOuter: 300, Patience: 15} }).Needing(needs)

// Prepare implements host.Preparer.
func (*Method) Prepare(s problem.Structure, _ slot.Pipeline) (host.Wishes, error) {
	return host.Wishes{Sparse: true}, slot.Refusal(name, needs, s)
}
