package plugins

import (
	"fmt"
	"io"

	"github.com/labrun-opt/labrun/core/problem"
	"github.com/labrun-opt/labrun/core/registry"
	"github.com/labrun-opt/labrun/core/slot"
	"github.com/labrun-opt/labrun/plugins/internal/wire"
)

// instance is one component or problem in the plugin's process.
type instance struct {
	specs     []registry.Spec
	host      *host
	component any
}

// What a component may have beside its slot's methods, in process as in a plugin. The last two are for observers.
type (
	recorder interface {
		SetRecorder(record func(name string, value float64))
	}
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
		return run(i.host, call, i.component, func(c structureUser, a structureArgs) (any, error) { c.SetProblem(a.Structure); return nil, nil })
	case call.Name == "close":
		if closer, ok := i.component.(io.Closer); ok {
			return nil, closer.Close()
		}
		return nil, nil
	}
	return dispatch(i.host, frugal(i.host.slot, i.component), call)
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
	i.host.slot, i.component = a.Slot, component
	if r, ok := component.(recorder); ok {
		r.SetRecorder(func(name string, value float64) {
			_, _ = ask[noArgs](i.host, "record", recordArgs{name, value}) // a broken stream fails the call anyway
		})
	}
	if a.Slot != slot.ObserverSlot.Name {
		return created{}, nil
	}
	if p, ok := component.(printer); ok {
		p.SetOutput(hostOutput{i.host})
	}
	_, wants := component.(structureUser)
	return created{WantsStructure: wants}, nil
}

// run is invoke for a call of a component.
func run[C, A any](h *host, call wire.Frame, component any, do func(C, A) (any, error)) (any, error) {
	call.Borrow = mayBorrow(h.slot, call.Name)
	return invoke(call, component, func(c C, args A) (any, error) {
		h.decoded()
		return do(c, args)
	})
}

type hostOutput struct{ host *host }

func (o hostOutput) Write(p []byte) (int, error) {
	if _, err := ask[noArgs](o.host, "write", writeArgs{string(p)}); err != nil {
		return 0, err
	}
	return len(p), nil
}
