package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/internal/command/record"
	"github.com/labrun-opt/labrun/internal/lab/report/compare"
	"github.com/labrun-opt/labrun/internal/lab/report/table"
	"github.com/labrun-opt/labrun/internal/lab/store"
)

// reason says in plain words why a run is not solved, or falls short of the best known answer. It is empty otherwise.
func (s *study) reason(run *store.Run, p *problem) string {
	if run.Solved && run.Shortfall <= s.Solved.Objective {
		return ""
	}
	const longestMessage = 300
	message, _, _ := strings.Cut(fmt.Sprintf("%.*s", longestMessage, run.Message), "\n")
	if message = strings.TrimSuffix(message, "."); message != "" {
		message = ": " + message
	}
	after := ""
	if run.NewtonSteps > 0 {
		after = " after " + count(run.NewtonSteps, "step")
	}
	switch {
	case run.Solved && len(run.Variant.ProblemOptions) > 0:
		return fmt.Sprintf("Its answer is %s, and another run with these problem options did better.", answerCell(run).Shown)
	case run.Solved:
		return fmt.Sprintf("Its answer is %s, but the best known is %s.", answerCell(run).Shown, p.bestKnown().Shown)
	case run.Status == store.NotRun:
		return "It has no result yet."
	case run.Status == store.Unsupported:
		return "It was not run" + cmp.Or(message, ": the solver does not take this problem") + "."
	case run.Status == core.Failed:
		return "It broke down" + message + "."
	case run.Status == store.MemoryLimit && run.PeakMemory <= s.Limits.Memory && message != "":
		return "It was refused" + message + "."
	case run.Status == store.MemoryLimit:
		return fmt.Sprintf("It took %d MiB, and the limit is %d MiB.", run.PeakMemory>>20, s.Limits.Memory>>20)
	case run.Status == core.TimeLimit:
		text := fmt.Sprintf("It met the time limit of %g s%s.", s.Limits.Seconds, after)
		if compare.Steps.Excuses(trial{run}) {
			text += fmt.Sprintf(" Transport to plugins took %.3g s.", run.Transport())
		}
		return text + s.describeError(run)
	case record.DeniesOptimum(run.Status):
		return fmt.Sprintf("It found the problem %s%s, but its result holds no checked certificate of that%s.", run.Status, after, message)
	case slices.Contains(run.Flags, store.FalseClaim):
		return "It reported success" + after + "." + s.describeError(run)
	case run.Refuted && float64(run.KKTError) <= s.Solved.KKT:
		return fmt.Sprintf("Its KKT error of %.1e would do, but its point fails a further test%s.", run.KKTError, message)
	case run.Status == core.IterationLimit:
		return "It met its limit of iterations" + after + "." + s.describeError(run)
	}
	return "It stopped" + after + message + "." + s.describeError(run)
}

// describeError names the largest part of a KKT error that is too large.
func (s *study) describeError(run *store.Run) string {
	if !run.KKTError.IsFinite() || float64(run.KKTError) <= s.Solved.KKT {
		return ""
	}
	e, part := run.Errors, ""
	if i := slices.Index([]record.Number{e.Feasibility, e.Stationarity, e.Gap, e.Complementarity, e.Sign}, run.KKTError); i >= 0 {
		part = ", in " + [...]string{"feasibility", "stationarity", "the duality gap", "complementarity", "the multipliers' signs"}[i]
	}
	return fmt.Sprintf(" Its KKT error is %.2g%s, and at most %g counts as solved.", run.KKTError, part, s.Solved.KKT)
}

// failuresTable has a row for each trial that is not solved.
func (sc *scope) failuresTable() *table.Table {
	t := sc.longTable("Why each run is not solved.", "variant", "reason")
	t.TextColumns = len(t.Header)
	for p, in := range sc.instances {
		for _, v := range sc.variants {
			if run := in.trials[v].failure(); run != nil {
				t.Add(append(sc.place(p, in), variantCell(v), table.Text(sc.reason(run, p)))...)
			}
		}
	}
	return t
}
