package check

import (
	"fmt"

	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/core/problem"
	"github.com/labrun-opt/labrun/core/slot"
)

var _ = contract(slot.RecoverySlot, checkRecovery)

// endless is the number of attempts at which the host stops asking.
const endless = 1000

func checkRecovery(s *suite) {
	run := func(property string, after slot.Outcome, feasible bool) {
		s.run(property, func(p *probe) {
			for _, sample := range s.taken(s.samples...) {
				after.First, after.Best, after.Retries = problem.Solution{X: sample.structure.Start}, p.solution(sample), 3
				if after.Matrices = len(sample.structure.Blocks) > 0; feasible {
					after.Feasible = after.Best.X
				}
				p.recoverUntilDone(sample, after)
			}
		})
	}
	run("it gives up in the end if every attempt fails", slot.Outcome{Ending: slot.OutOfIterations}, false)
	run("it gives up in the end if every attempt solves the problem", slot.Outcome{Ending: slot.Stopped, Solved: true, Stopped: true}, false)
	run("it gives up in the end if the host has found a feasible point", slot.Outcome{Ending: slot.OutOfIterations}, true)
	if !s.report.Passed() {
		return
	}
	s.run("its retries can be run", func(p *probe) {
		for _, sample := range s.runnable(s.samples...) {
			pipe := p.pipeline(sample, instance(p, slot.RecoverySlot), "method.max_outer=1")
			if _, err := core.Solve(p.ctx, p.strictProblem(sample), pipe); err != nil {
				p.must(fmt.Errorf("on %s, with attempts of one outer iteration: %w", sample.name, err))
			}
		}
	})
}

func (p *probe) recoverUntilDone(s sample, after slot.Outcome) {
	recovery, made := instance(p, slot.RecoverySlot), p.strictProblem(s)
	for after.Attempts = 1; after.Attempts < endless; after.Attempts++ {
		retry := mustCall(p, "the outcome", after, func() (slot.Retry, error) { return recovery.Recover(made, after) })
		if p.must(slot.CheckRecovery(made, after, retry)); !retry.Again {
			return
		}
	}
	p.failf("on %s, it still asks for another after %d attempts", s.name, endless-1)
}
