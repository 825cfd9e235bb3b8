package runner

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"slices"

	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/internal/command/record"
	"github.com/labrun-opt/labrun/internal/lab/store"
)

// Verifier checks stored runs by their own files. It needs no experiment file, and changes nothing in the folder.
type Verifier struct {
	Labrun  Labrun
	Results *store.Results
	Places  Places
	Checks

	// The counts of runs so far.
	Unsealed, NeedPlugins, Judged, Repeated int
}

// Checks are those that run programs which the results name, and so need the user's trust.
type Checks struct {
	Plugins bool // judge the runs on the problems of plugins too
	Repeat  bool // and also make each run again
}

// Verify returns what is wrong with a run.
func (v *Verifier) Verify(ctx context.Context, run *store.Run) error {
	folder := filepath.Join(v.Results.Dir, run.Folder)
	if run.Status == store.NotRun {
		if _, err := store.ReadResult(folder); err != nil && exists(folder) {
			return err
		}
		return errors.New("no result is stored")
	}
	if run.Files == nil {
		v.Unsealed++
	}
	var job Job
	_, badTrace := v.Results.Trace(run)
	if err := cmp.Or(run.CheckHashes(folder), badTrace, store.ReadJSON(filepath.Join(folder, store.JobFile), &job)); err != nil {
		return err
	}
	if job.Folder != run.Folder || job.Variant != run.Variant.Name || job.Problem.Name != run.Problem.Name {
		return fmt.Errorf("its folder holds the run of %s on %s, made for %s", job.Variant, job.Problem.Name, job.Folder)
	}
	// Earlier versions listed labrun among the inputs.
	job.Inputs = slices.DeleteFunc(job.Inputs, func(in Input) bool { return in.SHA256 == v.Results.Labrun.SHA256 })
	job.Stored, job.Limits.Threads = "", min(job.Limits.Threads, runtime.NumCPU())
	if job.Problem.Plugin != "" && !v.Plugins && !v.Repeat {
		v.NeedPlugins++
		return nil
	}
	job, lost, err := v.Places.relocate(ctx, job, v.Repeat)
	if err != nil {
		return err
	}
	scratch, err := os.MkdirTemp("", "labrun-")
	if err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(scratch) }()
	if run.KKTError.IsFinite() || run.Solved || !run.Aborted() && exists(filepath.Join(folder, store.SolutionFile)) {
		if err := v.judgeAgain(ctx, run, job, scratch); err != nil {
			return err
		}
		v.Judged++
	}
	if !v.Repeat || run.Status == core.TimeLimit || run.Status == store.MemoryLimit { // where a limit strikes depends on the machine
		return nil
	}
	if lost != nil {
		return fmt.Errorf("it cannot be repeated: %w", lost)
	}
	return v.repeat(ctx, run, job, scratch)
}

func (v *Verifier) judgeAgain(ctx context.Context, run *store.Run, job Job, scratch string) (err error) {
	job.Stored = filepath.Join(v.Results.Dir, run.Folder, store.SolutionFile)
	a := &attempt{Job: job, labrun: v.Labrun, scratch: scratch}
	a.conditions.Suspensions = mostSuspensions // nothing is timed
	blank := store.Unmeasured(run.Status, run.Message)
	blank.Claimed, blank.Proof = run.Claimed, run.Proof
	if err := cmp.Or(store.WriteJSON(a.path(store.JobFile), job), store.WriteResult(scratch, blank)); err != nil {
		return err
	}
	if a.log, err = os.Create(a.path(store.LogFile)); err != nil {
		return err
	}
	found, _, err := a.step(ctx, rejudgeStep, store.Limits{Threads: job.Limits.Threads})
	if err = cmp.Or(err, a.log.Close()); err != nil {
		return err
	}
	was, is, tolerance := float64(run.KKTError), float64(found.KKTError), v.Results.Solved.KKT
	// Another kernel rounds otherwise. Another build may measure the error otherwise, and a baseline's run outlives its build.
	sameError := run.Variant.Baseline || v.otherVersion(run) != "" || math.Abs(was-is) <= 0.1*max(was, tolerance) || !run.KKTError.IsFinite() && !found.KKTError.IsFinite()
	switch {
	case found.Status == core.Failed && found.Message != run.Message && !found.KKTError.IsFinite():
		return fmt.Errorf("its point cannot be judged: %s", found.Message)
	case !sameObjective(run.Result, found, 1e-8):
		return fmt.Errorf("its point has the objective %.12g, not %.12g", found.Objective, run.Objective)
	case !sameError || (was <= tolerance) != (is <= tolerance):
		return fmt.Errorf("its point has the KKT error %.2e, not %.2e%s", is, was, v.otherVersion(run))
	case found.Status != run.Status || run.Proof != "" && found.Proof != run.Proof:
		return fmt.Errorf("its point earns the status %s, not %s%s", found.Verdict(), run.Verdict(), v.otherVersion(run))
	case run.GivenUnitsError > 0 && float64(run.GivenUnitsError) <= tolerance && float64(found.GivenUnitsError) > tolerance:
		return fmt.Errorf("its point has the error %.2e in the given units, not %.2e", found.GivenUnitsError, run.GivenUnitsError)
	case found.Refuted && run.Solved && !run.Proved():
		return fmt.Errorf("its point is refuted: %s%s", found.Message, v.otherVersion(run))
	case found.Maximize != run.Maximize:
		return errors.New("its objective is stored in the wrong sense")
	case run.Variant.Baseline || v.otherVersion(run) != "":
		return nil
	}
	return sameStanding(run, found)
}

// sameStanding checks what else decides a comparison, and what only the same build is sure to find again.
func sameStanding(run *store.Run, found store.Result) error {
	switch was, is := float64(run.ObjectiveSize), float64(found.ObjectiveSize); {
	case run.Refuted && !found.Refuted:
		return errors.New("it is stored as refuted, but its point is not")
	case run.Solved && !run.Proved() && math.Abs(was-is) > 0.1*is:
		return fmt.Errorf("its objective has the size %.3g, not %.3g", is, was)
	case run.Shape != found.Shape:
		return fmt.Errorf("its problem has the shape %+v, not %+v", found.Shape, run.Shape)
	}
	return nil
}

func (v *Verifier) repeat(ctx context.Context, run *store.Run, job Job, scratch string) error {
	job.Folder = "again"
	again, err := makeRun(ctx, v.Labrun, scratch, job)
	if err != nil {
		return fmt.Errorf("it cannot be repeated: %w", err)
	}
	if again.Status == run.Status && again.NewtonSteps == run.NewtonSteps && again.OuterIterations == run.OuterIterations &&
		sameObjective(run.Result, again, v.Results.Solved.Objective) {
		for _, name := range record.Counts { // a recorded number may be a time
			if was, is := run.Counters[name], again.Counters[name]; was != is && run.Kernel == again.Kernel && v.otherVersion(run) == "" {
				return fmt.Errorf("it now takes %.0f %s, not %.0f", is, name, was)
			}
		}
		v.Repeated++
		return nil
	}
	describe := func(r store.Result) string {
		if r.Status == core.Failed {
			return fmt.Sprintf("error (%s)", r.Message)
		}
		return fmt.Sprintf("%s at %.8g after %d steps in %d outer iterations", r.Status, r.Objective, r.NewtonSteps, r.OuterIterations)
	}
	hint := v.otherVersion(run)
	if run.Kernel != "" && run.Kernel != again.Kernel {
		hint += fmt.Sprintf("; it was made with the kernel %s, and this machine uses %s", run.Kernel, again.Kernel)
	}
	return fmt.Errorf("it now ends %s, not %s%s", describe(again), describe(run.Result), hint)
}

func (v *Verifier) otherVersion(run *store.Run) string {
	if run.Labrun != v.Labrun.Version {
		return fmt.Sprintf("; it was made by labrun %s, and this is %s", run.Labrun, v.Labrun.Version)
	}
	if _, own := v.Places.seen.read([]string{v.Labrun.Path}); own[0] != v.Results.Labrun.SHA256 {
		return "; it was made by another build of labrun " + run.Labrun
	}
	return ""
}

func sameObjective(stored, found store.Result, share float64) bool {
	if !stored.Objective.IsFinite() || !found.Objective.IsFinite() {
		return stored.Objective.IsFinite() == found.Objective.IsFinite()
	}
	was, is := float64(stored.Objective), float64(found.Objective)
	return math.Abs(was-is) <= share*max(math.Abs(is), float64(found.ObjectiveSize))
}

// rejudge judges a stored point, unless the problem is no longer the one that the run solved.
func (s *step) rejudge(result *store.Result) error {
	seen := inputCache{}
	for _, path := range s.Problem.Files() {
		if !slices.ContainsFunc(s.Inputs, func(in Input) bool { return seen.holds(path, in) }) {
			return fmt.Errorf("%s has changed or gone since the run", path)
		}
	}
	return s.judge(result)
}
