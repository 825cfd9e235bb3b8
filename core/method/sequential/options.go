package sequential

import (
	"fmt"

	"github.com/labrun-opt/labrun/core/host"
	"github.com/labrun-opt/labrun/core/problem"
	"github.com/labrun-opt/labrun/core/registry"
	"github.com/labrun-opt/labrun/core/slot"
)

// Method holds the options of the sequential method.
type Method struct {
	MaxSteps    int     `toml:"max_steps" range:"[1,inf)" doc:"Limit on steps, taken or refused, from all starts."`
	Radius      float64 `toml:"radius" range:"(0,inf)" doc:"The first radius of the trust region, relative to the size of each variable. It can grow to twice that."`
	Price       float64 `toml:"price" range:"(0,inf)" doc:"The least cost of violating a linearised constraint, relative to the sizes of it and the objective."`
	Corrections int     `toml:"corrections" range:"[0,inf)" doc:"Limit on the further subproblems that correct one step."`
	Patience    int     `toml:"patience" range:"[1,inf)" doc:"A start is given up after this many steps without progress."`
	Starts      int     `toml:"starts" range:"[1,inf)" doc:"Starts, until one leads to a solution: the given one, and then random ones."`
	Spread      float64 `toml:"spread" range:"[1,inf)" doc:"Each random start is this many times as far out as the last."`
}

// The constants that are no options. Violations and lengths are relative to the units.
const (
	leastRatio = 0.05 // of the predicted gain, for a step to be taken
	goodRatio  = 0.5  // for it to need no correction, and the radius to grow
	narrowing  = 0.3  // of the trust region by each correction, whose own error would else be that of the step
	damping    = 0.1  // the share of the expected gain that a full move of one variable costs, so that none moves for nothing
	funnel     = 1e-2 // the violation that a step may cause
	keptSlack  = 1e-2 // the share of its distance from a strict bound that a step must leave

	affinePrice = 100  // the factor on the price of an affine constraint, which no step has a reason to violate
	marginPrice = 1e4  // the limit on price·margin: a margin may be out of reach, and is not worth any objective
	mostPrice   = 1e8  // at which the objective is lost in the error of a sub-solve
	leastWeight = 1e-3 // of a violation whose multiplier is zero
	leastMargin = 1e-4

	leastUnit   = 1e-3 // of a variable, which could never leave zero if its unit followed it there
	leastRow    = 1e-8 // the size of a row, relative to the largest in its block, below which it is rounding
	leastRadius = 1e-9

	accurate   = 1e-6 // the error of a sub-solve or an iterate that counts as solved
	resolution = 1e-5 // the least share of the objective's unit in which a sub-solve can measure a gain
	usable     = 1e-2 // the error up to which a sub-solve still gives a step
	noise      = 1e-9 // the relative change of the merit function that a sub-solve cannot resolve

	mostVariables = 5000 // each step takes eigenvalues of a dense matrix of this order
)

// Spec registers Method.
var Spec = registry.Define(slot.MethodSlot, "sequential",
	"Sequential semidefinite programming: elastic convex subproblems in a trust region, judged by an exact penalty. Its Hessian is dense, so it suits up to some hundreds of variables.",
	func() slot.Method {
		return &Method{MaxSteps: 600, Radius: 1, Price: 10, Corrections: 3, Patience: 15, Starts: 5, Spread: 3}
	}).Using(slot.HessianSlot.Name)

// Prepare implements host.Preparer. The method has its own starts, so of the ladder's remedies it asks only for the stiffer penalty.
func (*Method) Prepare(s problem.Structure, _ slot.Pipeline) (host.Wishes, error) {
	if n := len(s.Start); n > mostVariables {
		return host.Wishes{}, fmt.Errorf("the sequential method works with dense matrices, and takes at most %d variables, not %d", mostVariables, n)
	}
	return host.Wishes{GradientLimit: 100, Retries: 1}, nil
}
