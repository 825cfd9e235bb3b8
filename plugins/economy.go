package plugins

import (
	"math"
	"slices"

	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/slot"
	"github.com/labrun-opt/labrun/plugins/internal/wire"
)

// Every array is sent whole and copied by its receiver, with the exceptions in this file.
// They are the large arrays of the calls that come at every step.

func isAssembly(callback string) bool { return callback == "matrix" || callback == "bordered" }

// mayBorrow reports whether the arrays of a call or callback in a slot last in shared memory
// for as long as their receiver may use them.
func mayBorrow(slotName, call string) bool {
	return slotName == slot.MatrixPenaltySlot.Name && call == "expand" || slotName == slot.LinsolveSlot.Name && isAssembly(call)
}

// matrixSender prepares the Newton matrices that the callbacks of one call return.
type matrixSender struct {
	remote *remote
	asked  bool
}

// lowerSym is a dense Sym that takes half the copying.
type lowerSym struct {
	N        int
	Ptr, Row []int32
	Val      wire.LowerTriangle
}

// pack returns the result of a callback as it is to be sent. The matrices that a linear
// solver got in earlier calls last until it asks for one.
func (s *matrixSender) pack(callback string, result any) any {
	m, isMatrix := result.(linalg.Sym)
	if !isMatrix || !isAssembly(callback) {
		return result
	}
	if m.IsDense() {
		result = lowerSym{N: m.N, Val: m.Val}
	}
	if s.remote.slot != slot.LinsolveSlot.Name {
		return result
	}
	if !s.asked {
		s.remote.matrices.Reset()
	}
	s.asked = true
	return lasting{result, s.remote.matrices}
}

// frugal returns a component that leaves out of its results what the host will not read.
func frugal(slotName string, component any) any {
	if penalty, ok := component.(slot.MatrixPenalty); ok && slotName == slot.MatrixPenaltySlot.Name {
		return frugalPenalty{penalty}
	}
	return component
}

type frugalPenalty struct{ inner slot.MatrixPenalty }

func (p frugalPenalty) Expand(blocks []slot.Penalized, order int, phi slot.ScalarPenalty) ([]slot.Expansion, error) {
	expansions, err := p.inner.Expand(blocks, order, phi)
	if slices.ContainsFunc(expansions, func(e slot.Expansion) bool { return math.IsInf(e.Value, 1) }) {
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
	return needed, err
}
