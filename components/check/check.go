// Package check tests a component against the contract of its slot, and says what is
// wrong in the terms of the slot's mathematics. All its data are fixed, so a check
// gives the same report every time.
package check

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"

	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/core/registry"
)

// Component checks a component with the given options; those left out keep their defaults.
// It then solves small problems with it, under a method that uses its slot.
// Of a problem it checks the structure and the derivatives. An error or a panic of the component
// is a failure, and ends the check.
func Component(ctx context.Context, spec registry.Spec, options map[string]any) Report {
	s := &suite{ctx: ctx, spec: spec, options: options, report: Report{Slot: spec.Slot, Name: spec.Name}}
	s.samples, s.nearError = []sample{linearSDP(), nonlinearSDP(), circle()}, core.InaccurateError
	checkSlot, known := contracts[spec.Slot]
	s.run("the description is valid", func(p *probe) {
		if p.must(spec.Validate()); !known {
			p.must(fmt.Errorf("no contract is known for the slot %q", spec.Slot))
		}
	})
	if known {
		checkSlot(s)
	}
	if s.report.Passed() && spec.Slot != problemSlot.Name {
		checkSolves(s)
	}
	return s.report
}

// contracts holds the tests of each slot, by its name.
var contracts = map[string]func(*suite){}

// contract registers the tests of a slot. The file that has them calls it.
func contract[T any](slot registry.Slot[T], tests func(*suite)) bool {
	contracts[slot.Name] = tests
	return true
}

// suite is the check of one component.
type suite struct {
	ctx     context.Context
	spec    registry.Spec
	options map[string]any
	report  Report
	aborted bool // the component may be dead, so nothing more is tried

	// The check ends by solving these, one at least to this KKT error. A contract may change both.
	samples   []sample
	nearError float64
}

// probe is the test of one property. It keeps the first of its gravest complaints.
type probe struct {
	*suite
	finding   Finding
	random    *rand.Rand
	instances []io.Closer
}

// abort unwinds a probe.
type abort struct{ cause error }

func (s *suite) run(property string, test func(*probe)) {
	if s.aborted {
		return
	}
	p := &probe{suite: s, finding: Finding{Property: property, Verdict: Holds}, random: rand.New(rand.NewPCG(1, 1))}
	p.guard(func() { p.must(context.Cause(s.ctx)); test(p) })
	for _, instance := range p.instances {
		p.guard(func() { p.must(instance.Close()) })
	}
	s.report.Findings = append(s.report.Findings, p.finding)
}

func (p *probe) guard(f func()) {
	defer func() {
		switch cause := recover().(type) {
		case nil:
			return
		case abort:
			p.failf("%v", cause.cause)
		default:
			p.failf("panic: %v", cause)
		}
		p.aborted = true
	}()
	f()
}

// must ends the whole check if a call returned an error.
func (p *probe) must(err error) {
	if err != nil {
		panic(abort{err})
	}
}

func (p *probe) failf(format string, args ...any) {
	if p.finding.Verdict != Fails {
		p.finding.Verdict, p.finding.Detail = Fails, fmt.Sprintf(format, args...)
	}
}

func (p *probe) warnf(format string, args ...any) {
	if p.finding.Verdict == Holds {
		p.finding.Verdict, p.finding.Detail = Doubtful, fmt.Sprintf(format, args...)
	}
}

// mustKeep fails if a call has changed its argument, of which before is a printed copy.
func (p *probe) mustKeep(what, before string, after any) {
	if fmt.Sprint(after) != before {
		p.must(errors.New("the component wrote to " + what + ", but arguments are read-only"))
	}
}

// mustCall returns the result of a call of the component, which must neither fail nor write to the arguments.
func mustCall[R any](p *probe, what string, arguments any, call func() (R, error)) R {
	before := fmt.Sprint(arguments)
	result, err := call()
	p.must(err)
	p.mustKeep(what, before, arguments)
	return result
}

// instance makes a new component, which lasts as long as the probe.
func instance[T any](p *probe, slot registry.Slot[T]) T {
	made, err := p.spec.New(p.options)
	p.must(err)
	if closer, ok := made.(io.Closer); ok {
		p.instances = append(p.instances, closer)
	}
	if remote, ok := made.(interface{ SetContext(context.Context) }); ok {
		remote.SetContext(p.ctx)
	}
	component, ok := made.(T)
	if !ok {
		p.must(fmt.Errorf("a %T does not fit the slot %s", made, slot.Name))
	}
	return component
}
