package runner

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/core/problem"
	"github.com/labrun-opt/labrun/internal/command/record"
	"github.com/labrun-opt/labrun/internal/command/solve"
	"github.com/labrun-opt/labrun/internal/lab/store"
	"github.com/labrun-opt/labrun/problems"
)

// judge measures the saved point against the original problem. It runs in a process
// that no solver or component has touched, and is the same for labrun and for a baseline.
func (s *step) judge(result *store.Result) (err error) {
	job, folder := s.Job, s.folder
	if *result, err = store.ReadResult(folder); err != nil {
		return err
	}
	p, optimum, err := s.open()
	if err != nil {
		return err
	}
	result.Warnings = solve.WarningsOf(p, job.Problem.File)
	checked, err := problem.Check(p)
	if err != nil {
		return err
	}
	result.Shape = store.ShapeOf(checked.Structure)
	point, err := job.savedPoint(folder, checked, p)
	if err != nil && result.Aborted() && !IsDiskFull(err) {
		return nil // the first cause says more
	}
	if err != nil {
		return fmt.Errorf("%s, but no usable point: %w", result.Message, err)
	}
	found, err := core.Review(checked, point, result.Status)
	if err != nil {
		return err
	}
	objective, e, strict := found.Objective, found.Errors, found.Strict
	result.Objective, result.KKTError, result.Maximize, result.Optimum = record.Number(objective), record.Number(e.Worst()), checked.Maximize, optimum
	result.ObjectiveSize, result.Errors = record.Number(found.ObjectiveSize), record.ErrorsOf(e)
	if job.settle(result, found); found.Saddle != "" && !result.Aborted() {
		result.Message = found.Saddle
	}
	if job.Baseline != nil && result.Claimed && result.Status == core.Inaccurate {
		_, given, err := checked.Judge(point)
		if err != nil {
			return err
		}
		result.GivenUnitsError = record.Number(given.Worst())
	}
	if found.Falling != "" && !result.Aborted() {
		result.Refuted, result.Message = true, found.Falling
	}
	if found.Untested != "" && !slices.Contains(result.SolverWarnings, found.Untested) {
		result.SolverWarnings = append(result.SolverWarnings, found.Untested)
	}
	// Other solvers stop by the given units, so only an error that scaling hid by far costs them the problem.
	const byFar = 1000
	if strict.Worst() > max(core.InaccurateError, byFar*e.Worst()) {
		if result.Refuted = true; result.Status == core.Stalled {
			result.Message = fmt.Sprintf("by a measure that allows for scale, the error is %.1e", strict.Worst())
		}
	}
	if _, objective, rewritten := problems.AsWritten(p, point.X); rewritten {
		result.Restate(objective)
	}
	if verifier, ok := p.(problems.Verifier); ok {
		objective, err := verifier.Verify(point.X)
		result.Restate(objective)
		result.Refuted = result.Refuted || err != nil
		if err != nil && result.Status == core.Optimal {
			result.Status, result.Message = solve.RefutedStatus(err), err.Error()
		}
	}
	return nil
}

// savedPoint also saves a baseline's point in labrun's format.
func (job Job) savedPoint(folder string, checked *problem.Checked, p problem.Problem) (problem.Solution, error) {
	path := cmp.Or(job.Stored, filepath.Join(folder, store.SolutionFile))
	if job.Baseline == nil || job.Stored != "" {
		return problems.LoadSolution(path, p)
	}
	s, err := job.Baseline.ReadSolution(filepath.Join(folder, workFolder), checked, p)
	if err == nil {
		err = checked.SetFixedMultipliers(s, true) // as labrun does; solvers drop fixed variables
	}
	if err == nil {
		err = problems.SaveSolution(path, p, s)
	}
	return s, err
}

// settle replaces the status that the solver claimed by the one that its point earns. A run that broke down
// or met a limit keeps its own. So does labrun's "unbounded", as it saves the feasible point and not the ray.
func (job Job) settle(result *store.Result, found core.Finding) {
	claimed, earned := result.Status, found.Status
	if result.Aborted() || claimed == core.Unbounded && job.Baseline == nil {
		return
	}
	if result.Status, result.Proof = earned, found.Proof; earned != claimed && record.DeniesOptimum(claimed) {
		result.Message = fmt.Sprintf("%s; its point does not prove the problem %s", result.Message, claimed)
	}
}
