package plugins

import (
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/problem"
	"github.com/labrun-opt/labrun/core/registry"
	"github.com/labrun-opt/labrun/plugins/internal/wire"
)

// instance is one component or problem in the plugin's process.
type instance struct {
	specs     []registry.Spec
	host      *host
	slot      string
	component any
}

// What an observer may have beside Observe, in process as in a plugin.
type (
	printer       interface{ SetOutput(io.Writer) }
	structureUser interface{ SetProblem(problem.Structure) }
)

func (i *instance) answer(call wire.Frame) (any, error) {
	switch {
	case i.component == nil && call.Name == "new":
		return with(call, i.create)
	case i.component == nil:
		return nil, unknownCall(call.Name)
	case call.Name == "set_structure":
		return run(i, call, func(c structureUser, a structureArgs) (any, error) { c.SetProblem(a.Structure); return nil, nil })
	case call.Name == "close":
		if closer, ok := i.component.(io.Closer); ok {
			return nil, closer.Close()
		}
		return nil, nil
	}
	return i.answerInSlot(call)
}

func (i *instance) create(a newArgs) (created, error) {
	at := findSpec(i.specs, a.Slot, a.Name)
	if at < 0 {
		return created{}, fmt.Errorf("there is no %s named %s", a.Slot, a.Name)
	}
	component, err := i.specs[at].New(a.Options)
	if err != nil {
		return created{}, err
	}
	i.slot, i.component = a.Slot, component
	if a.Slot != core.ObserverSlot.Name {
		return created{}, nil
	}
	if p, ok := component.(printer); ok {
		p.SetOutput(hostOutput{i.host})
	}
	_, wants := component.(structureUser)
	return created{WantsStructure: wants}, nil
}

func (i *instance) answerInSlot(call wire.Frame) (any, error) {
	h := i.host
	switch i.slot + "." + call.Name {
	case "penalty.eval":
		return run(i, call, func(c core.ScalarPenalty, a evalArgs) (any, error) { return c.Eval(a.T) })
	case "matrix_penalty.expand":
		return run(i, call, func(c core.MatrixPenalty, a expandArgs) (any, error) {
			expansions, err := c.Expand(a.Blocks, a.Order, hostPenalty{h})
			return neededOf(expansions, a.Order), err
		})
	case "multiplier.update":
		return run(i, call, func(c core.MultiplierUpdate, a updateArgs) (any, error) { return c.Update(a.Old, a.Estimate, a.At) })
	case "restriction.restrict":
		return run(i, call, func(c core.Restriction, a restrictArgs) (any, error) { return c.Restrict(a.Old, a.Next) })
	case "newton.step":
		return run(i, call, func(c core.NewtonStep, a progressArgs) (any, error) {
			return c.Step(hostSubproblem{hostSystem{h, wire.Frame.Decode}}, a.At)
		})
	case "linsolve.factor":
		return run(i, call, func(c core.LinearSolver, a shiftArgs) (any, error) {
			return c.Factor(hostSystem{h, wire.Frame.Borrow}, a.Shift)
		})
	case "linsolve.solve":
		return run(i, call, func(c core.LinearSolver, a solveArgs) (any, error) {
			return c.Solve(hostSystem{h, wire.Frame.Borrow}, a.RHS, a.Tol)
		})
	case "linesearch.search":
		return run(i, call, func(c core.LineSearch, a searchArgs) (any, error) { return c.Search(hostLine{h}, a.Start, a.At) })
	case "schedule.next":
		return run(i, call, func(c core.Schedule, a progressArgs) (any, error) { return c.Next(a.At) })
	case "stop.stop":
		return run(i, call, func(c core.StoppingTest, a progressArgs) (any, error) { return c.Stop(a.At) })
	case "observers.observe":
		return run(i, call, func(c core.Observer, a observeArgs) (any, error) { return nil, c.Observe(a.Events) })
	case "problem.structure":
		return run(i, call, func(c problem.Problem, _ noArgs) (any, error) { return c.Structure() })
	case "problem.values":
		return run(i, call, func(c problem.Problem, a pointArgs) (any, error) { return c.Values(a.X) })
	case "problem.gradients":
		return run(i, call, func(c problem.Problem, a pointArgs) (any, error) { return c.Gradients(a.X) })
	case "problem.hessian":
		return run(i, call, func(c problem.Problem, a hessianArgs) (any, error) { return c.Hessian(a.X, a.W) })
	}
	return nil, unknownCall(call.Name)
}

// run passes the component, as a C, and the arguments of the call to do.
func run[C, A any](i *instance, call wire.Frame, do func(C, A) (any, error)) (any, error) {
	component, ok := i.component.(C)
	if !ok {
		return nil, fmt.Errorf("a %T has no method for %s", i.component, call.Name)
	}
	decode := call.Decode
	if call.Name == "expand" {
		decode = call.Borrow
	}
	var args A
	if err := decode(&args); err != nil {
		return nil, fmt.Errorf("the arguments of %s: %w", call.Name, err)
	}
	i.host.decoded()
	return do(component, args)
}

// neededOf leaves out the matrices that the host will not read.
func neededOf(expansions []core.Expansion, order int) []core.Expansion {
	if slices.ContainsFunc(expansions, func(e core.Expansion) bool { return math.IsInf(e.Value, 1) }) {
		order = 0
	}
	needed := slices.Clone(expansions)
	for k := range needed {
		if order < 2 {
			needed[k].T, needed[k].S = nil, nil
		}
		if order < 1 {
			needed[k].W = linalg.Sym{}
		}
	}
	return needed
}
