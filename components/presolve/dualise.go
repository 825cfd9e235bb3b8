package presolve

import (
	"github.com/labrun-opt/labrun/components/internal/dual"
	"github.com/labrun-opt/labrun/core/problem"
	"github.com/labrun-opt/labrun/core/registry"
	"github.com/labrun-opt/labrun/core/slot"
)

// dualise lets the method solve the dual of a linear SDP.
type dualise struct {
	OrderShare float64 `toml:"order_share" range:"(0,inf)" doc:"The dual is taken if its Newton matrix has at most this multiple of the order of the problem's own."`

	*dual.Dual
}

var dualiseSpec = registry.Define(slot.PresolveSlot, "dualise",
	"Solve the dual of a linear SDP, which is far smaller if the problem has a matrix variable and few other constraints.",
	func() slot.Presolve { return &dualise{OrderShare: 1} })

func (d *dualise) Rewrite(p problem.Problem, start problem.Solution) (_ slot.Rewriting, err error) {
	if d.Dual, err = dual.Of(p, d.OrderShare); d.Dual == nil || err != nil {
		return slot.Rewriting{}, err
	}
	values, err := p.Values(start.X)
	if err != nil {
		return slot.Rewriting{}, err
	}
	return slot.Rewriting{Structure: &d.Structure, Start: d.Start(start, values.G)}, nil
}
