package run

import (
	"errors"
	"fmt"

	"github.com/labrun-opt/labrun/core/internal/panics"
	"github.com/labrun-opt/labrun/core/internal/verdict"
	"github.com/labrun-opt/labrun/internal/limits"
)

// Protect calls the stages within the limits on time and memory. If they are cut off or panic, it still reports the best point.
func (r *Run) Protect(stages func() (Report, error)) (Report, error) {
	report, err := r.try(stages)
	_, panicked := errors.AsType[*panics.Error](err)
	_, refused := errors.AsType[*limits.Refusal](err)
	switch interruption := verdict.Interruption(r.ctx); {
	case limits.Met(err) != nil && interruption != nil:
		return r.salvage(interruption), nil
	case refused:
		if err = fmt.Errorf("%w; %s", limits.Met(err), thriftier); r.log.progress.Steps == 0 {
			return Report{}, err
		}
	}
	if !panicked || report.Status != "" {
		return report, err
	}
	if r.best.X != nil {
		r.fail(err)
		if report, _ = r.try(r.Verdict); report.Status != "" {
			return report, err
		}
	}
	return r.salvage(err), err
}

const thriftier = `allow more memory, or try linsolve = "cg", which stores no Newton matrix but takes no equalities, or on a linear SDP the method lowrank or projection`

func (r *Run) try(stages func() (Report, error)) (report Report, err error) {
	_ = r.scope.Run(func() { // a limit that is met becomes err, as any panic does
		defer panics.AsError(&err)
		report, err = stages()
	})
	return report, err
}

// salvage reports what is known without further work.
func (r *Run) salvage(why error) Report {
	cause, _ := verdict.CauseOf("", why, verdict.Cause{})
	return Report{Verdict: r.evidence.Salvage(cause, r.best.Solution, r.given, r.origin), Progress: r.log.now(), Methods: r.methods, Timings: r.log.ledger.Timings()}
}
