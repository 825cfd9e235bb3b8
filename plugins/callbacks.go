package plugins

import (
	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/plugins/internal/wire"
)

// Each set of callbacks has two halves here: the type that a component is given in the
// plugin, and the handler that answers for it in the host.

type hostPenalty struct{ host *host }

func (p hostPenalty) Eval(t []float64) (core.Phi, error) {
	return ask[core.Phi](p.host, "eval", evalArgs{t})
}

func penaltyCallbacks(phi core.ScalarPenalty) handler {
	return func(call wire.Frame) (any, error) {
		if call.Name != "eval" {
			return nil, unknownCall(call.Name)
		}
		return with(call, func(a evalArgs) (core.Phi, error) { return phi.Eval(a.T) })
	}
}

type hostLine struct{ host *host }

func (l hostLine) At(t float64, slope bool) (core.Trial, error) {
	return ask[core.Trial](l.host, "at", atArgs{t, slope})
}

func (l hostLine) Limit() (float64, error) { return ask[float64](l.host, "limit", noArgs{}) }

func (l hostLine) Correct(t float64) (core.Trial, error) {
	return ask[core.Trial](l.host, "correct", correctArgs{t})
}

func lineCallbacks(line core.Line) handler {
	return func(call wire.Frame) (any, error) {
		switch call.Name {
		case "at":
			return with(call, func(a atArgs) (core.Trial, error) { return line.At(a.T, a.Slope) })
		case "limit":
			return line.Limit()
		case "correct":
			return with(call, func(a correctArgs) (core.Trial, error) { return line.Correct(a.T) })
		}
		return nil, unknownCall(call.Name)
	}
}

type hostSystem struct {
	host         *host
	decodeMatrix func(wire.Frame, any) error
}

func (s hostSystem) Matrix() (linalg.Sym, error) {
	return callBack[linalg.Sym](s.host, "matrix", noArgs{}, s.decodeMatrix)
}

func (s hostSystem) Bordered() (linalg.Sym, error) {
	return callBack[linalg.Sym](s.host, "bordered", noArgs{}, s.decodeMatrix)
}

func (s hostSystem) Diagonal() ([]float64, error) {
	return ask[[]float64](s.host, "diagonal", noArgs{})
}

func (s hostSystem) Apply(v []float64) ([]float64, error) {
	return ask[[]float64](s.host, "apply", applyArgs{v})
}

// systemCallbacks passes each assembled matrix through keep, which says how long it lasts.
func systemCallbacks(sys core.System, keep func(matrix any) any) handler {
	assembled := func(m linalg.Sym, err error) (any, error) {
		if m.IsDense() {
			return keep(lowerSym{N: m.N, Val: m.Val}), err
		}
		return keep(m), err
	}
	return func(call wire.Frame) (any, error) {
		switch call.Name {
		case "matrix":
			return assembled(sys.Matrix())
		case "bordered":
			return assembled(sys.Bordered())
		case "diagonal":
			return sys.Diagonal()
		case "apply":
			return with(call, func(a applyArgs) ([]float64, error) { return sys.Apply(a.V) })
		}
		return nil, unknownCall(call.Name)
	}
}

// lowerSym is a dense Sym that takes half the copying.
type lowerSym struct {
	N        int
	Ptr, Row []int32
	Val      wire.LowerTriangle
}

type hostSubproblem struct{ hostSystem }

func (s hostSubproblem) State() (core.State, error) {
	return ask[core.State](s.host, "state", noArgs{})
}

func (s hostSubproblem) Weigh(w core.Weights) error {
	_, err := ask[noArgs](s.host, "weigh", weighArgs{w})
	return err
}

func (s hostSubproblem) Factor(shift core.Shift) (core.Inertia, error) {
	return ask[core.Inertia](s.host, "factor", shiftArgs{shift})
}

func (s hostSubproblem) Solve(residual []float64) (core.LinearSolution, error) {
	return ask[core.LinearSolution](s.host, "solve", residualArgs{residual})
}

func (s hostSubproblem) Tangent(d []float64) (core.Tangent, error) {
	return ask[core.Tangent](s.host, "tangent", directionArgs{d})
}

func (s hostSubproblem) Limit(d []float64) (float64, error) {
	return ask[float64](s.host, "limit", directionArgs{d})
}

func (s hostSubproblem) Search(d []float64) (float64, error) {
	return ask[float64](s.host, "search", directionArgs{d})
}

func (s hostSubproblem) Try(d []float64) (core.Trial, error) {
	return ask[core.Trial](s.host, "try", directionArgs{d})
}

func (s hostSubproblem) Move(d []float64) (bool, error) {
	return ask[bool](s.host, "move", directionArgs{d})
}

func subproblemCallbacks(sub core.Subproblem) handler {
	system := systemCallbacks(sub, func(matrix any) any { return matrix })
	return func(call wire.Frame) (any, error) {
		switch call.Name {
		case "state":
			return sub.State()
		case "weigh":
			return with(call, func(a weighArgs) (any, error) { return nil, sub.Weigh(a.W) })
		case "factor":
			return with(call, func(a shiftArgs) (core.Inertia, error) { return sub.Factor(a.Shift) })
		case "solve":
			return with(call, func(a residualArgs) (core.LinearSolution, error) { return sub.Solve(a.Residual) })
		case "tangent":
			return along(call, sub.Tangent)
		case "limit":
			return along(call, sub.Limit)
		case "search":
			return along(call, sub.Search)
		case "try":
			return along(call, sub.Try)
		case "move":
			return along(call, sub.Move)
		}
		return system(call)
	}
}

func along[R any](call wire.Frame, do func(d []float64) (R, error)) (any, error) {
	return with(call, func(a directionArgs) (R, error) { return do(a.D) })
}

type hostOutput struct{ host *host }

func (o hostOutput) Write(p []byte) (int, error) {
	if _, err := ask[noArgs](o.host, "write", writeArgs{string(p)}); err != nil {
		return 0, err
	}
	return len(p), nil
}

func (o *remoteObserver) callbacks(call wire.Frame) (any, error) {
	if call.Name != "write" {
		return nil, unknownCall(call.Name)
	}
	return with(call, func(a writeArgs) (any, error) {
		_, err := o.output.Write([]byte(a.Text))
		return nil, err
	})
}
