package solve

import (
	"context"
	"errors"
	"math"
	"path/filepath"
	"strings"

	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/core/problem"
	"github.com/labrun-opt/labrun/internal/command/record"
	"github.com/labrun-opt/labrun/problems"
	"github.com/labrun-opt/labrun/problems/sof"
)

// Outcome is the record of a solve, with what the record leaves out.
type Outcome struct {
	record.Record
	Solution problem.Solution

	bestStart int // the start that gave the result, from 1
}

// restate leaves out the auxiliary unknowns of a model, and gives the objective of that as it was written.
func (o *Outcome) restate(p problem.Problem) {
	if x, objective, rewritten := problems.AsWritten(p, o.Solution.X); rewritten {
		if o.X, o.Ray = o.X[:len(x)], o.Ray[:min(len(x), len(o.Ray))]; o.Objective.IsFinite() {
			o.Objective = record.Number(objective)
		}
	}
}

// verify puts the objective in the user's units, and withdraws "optimal" from a point that fails there.
func (o *Outcome) verify(ctx context.Context, p problem.Problem) {
	verifier, ok := p.(problems.Verifier)
	if !ok {
		return
	}
	objective := math.NaN()
	var err error
	if !o.Analyse(ctx, func() { objective, err = verifier.Verify(o.Solution.X) }) && o.Status == core.Optimal {
		if o.Status, o.Message = core.TimeLimit, "the point was not verified in the problem's own terms"; ctx.Err() == nil {
			o.Status = core.Failed
		}
	}
	if o.Objective = record.Number(objective); err != nil && o.Status == core.Optimal {
		o.Status, o.Message = RefutedStatus(err), err.Error()
	}
}

// RefutedStatus replaces "optimal" where a problems.Verifier has given an error. A missed bound
// is near a solution, but a local optimum that does not stabilise may be far from any.
func RefutedStatus(err error) core.Status {
	if errors.Is(err, sof.ErrNotStable) {
		return core.Stalled
	}
	return core.Inaccurate
}

// WarningsOf lists those of a problem. It leaves out the quoted source and the folder of the file, as results are read on other machines.
func WarningsOf(p problem.Problem, file string) (warnings []string) {
	if warner, ok := p.(problems.Warner); ok {
		folder, _ := filepath.Split(file)
		for _, warning := range warner.Warnings() {
			line, _, _ := strings.Cut(strings.TrimPrefix(warning.Error(), folder), "\n")
			warnings = append(warnings, line)
		}
	}
	return warnings
}
