package runner

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/labrun-opt/labrun/components"
	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/core/problem"
	"github.com/labrun-opt/labrun/internal/command/solve"
	"github.com/labrun-opt/labrun/internal/lab/baseline"
	"github.com/labrun-opt/labrun/internal/lab/store"
	"github.com/labrun-opt/labrun/internal/limits"
	"github.com/labrun-opt/labrun/problems"
	"github.com/labrun-opt/labrun/problems/textfile"
)

// JobCommand is the command of labrun that calls RunStep.
const JobCommand = "job"

// The steps of a run. Each leaves a result; that of prepare has the status NotRun if all is well.
const (
	prepareStep = "prepare"
	solveStep   = "solve"
	judgeStep   = "judge"
	rejudgeStep = "rejudge" // of a stored run
)

// step is a job in the process that does one step of it.
type step struct {
	Job
	ctx     context.Context
	folder  string
	plugins solve.Plugins
}

func (s *step) open() (problem.Problem, *store.Reference, error) {
	return s.Problem.Open(s.ctx, &s.plugins)
}

// RunStep does one step of the job stored at path in this process, and writes its files
// beside it. A problem that cannot be read or solved is a result, and not an error.
func RunStep(ctx context.Context, catalog *components.Catalog, name, path string, log io.Writer) error {
	s := &step{ctx: ctx, folder: filepath.Dir(path)}
	if err := store.ReadJSON(path, &s.Job); err != nil {
		return err
	}
	defer s.plugins.Close()
	result := store.Unmeasured(store.NotRun, "")
	var err error
	switch name {
	case prepareStep:
		err = s.prepare()
	case solveStep:
		err = s.solve(catalog, log, &result)
	case judgeStep:
		err = s.judge(&result)
	case rejudgeStep:
		err = s.rejudge(&result)
	default:
		return fmt.Errorf("there is no step %q", name)
	}
	switch {
	case IsDiskFull(err):
		return err
	case errors.Is(err, baseline.ErrUnsupported):
		result.Status, result.Message = store.Unsupported, err.Error()
	case errors.As(err, new(limits.Late)):
		result.Status, result.Message = core.TimeLimit, err.Error()
	case limits.Met(err) != nil && s.Limits.Memory > 0:
		result.Status, result.Message = store.MemoryLimit, err.Error()
	case err != nil:
		result.Status, result.Message = core.Failed, err.Error()
	}
	return store.WriteResult(s.folder, result)
}

// isPacked reports whether a run reads an unpacked copy. A model stays where it is, since it finds its data from there.
func (job Job) isPacked() bool {
	ending, _ := problems.Ending(job.Problem.File)
	return strings.EqualFold(filepath.Ext(job.Problem.File), ".gz") && ending != "" && ending != ".nsdp"
}

func (job Job) needsConverting() bool { return job.Baseline != nil || job.Rewrite }

func rewrittenPath(folder string) string { return filepath.Join(folder, workFolder, "rewritten.dat-s") }

func unpackedPath(folder string, job Job) string {
	name := filepath.Base(job.Problem.File)
	return filepath.Join(folder, workFolder, "unpacked-"+strings.TrimSuffix(name, filepath.Ext(name)))
}

// prepare keeps unpacking and converting out of the time of the solver.
func (s *step) prepare() error {
	job, folder := s.Job, s.folder
	work := filepath.Join(folder, workFolder)
	if err := os.MkdirAll(work, 0o777); err != nil {
		return err
	}
	if job.needsConverting() {
		p, _, err := s.open()
		if err != nil {
			return err
		}
		if job.Baseline != nil {
			return job.Baseline.WriteInput(work, job.source(), p)
		}
		if sdp, ok := p.(*problem.SDP); ok && survivesRewriting(sdp) {
			return baseline.WriteSDPA(rewrittenPath(folder), sdp)
		}
	}
	if !job.isPacked() {
		return nil
	}
	data, err := textfile.ReadRaw(job.Problem.File)
	if err != nil {
		return err
	}
	return os.WriteFile(unpackedPath(folder, job), data, 0o666)
}

// survivesRewriting reports whether a solution of the SDPA file would also fit p.
func survivesRewriting(p *problem.SDP) bool {
	for _, block := range p.Blocks {
		if block.Bound != problem.AtLeast(0) {
			return false
		}
	}
	return len(p.Blocks) > 0
}

func (s *step) solve(catalog *components.Catalog, log io.Writer, result *store.Result) error {
	ctx, job, folder := s.ctx, s.Job, s.folder
	ctx, cancel := limits.Begin(ctx, time.Duration(job.Limits.Seconds*float64(time.Second)))
	defer cancel()
	const program = 32 << 20 // resident, but no part of what Go counts
	limits.Impose(max(job.Limits.Memory/2, job.Limits.Memory-program), "the limit of the run leaves")
	request := solve.Request{
		Terse: true, Factored: true,
		Config: components.Config{Preset: job.Preset}, Log: log, Start: job.Start, Starts: job.Starts, Seed: job.Seed,
		Solution: filepath.Join(folder, store.SolutionFile), Trace: filepath.Join(folder, store.TraceFile),
	}
	for _, text := range job.Settings {
		setting, err := components.ParseSetting(text)
		if err != nil {
			return err
		}
		request.Config.Settings = append(request.Config.Settings, setting)
	}
	for _, plugin := range job.Plugins {
		if err := s.plugins.Add(ctx, catalog, plugin); err != nil {
			return err
		}
	}
	var p problem.Problem
	err := solve.Read(ctx, "the problem", func() (err error) {
		p, err = s.openPrepared()
		return err
	})
	if err != nil {
		return err
	}
	outcome, err := request.Solve(ctx, catalog, p)
	if outcome.Status == "" {
		return err
	}
	result.Status, result.Message, result.Claimed = outcome.Status, outcome.Message, outcome.Status == core.Optimal || outcome.Message == core.StoppedMessage
	result.Proof = outcome.Proof
	result.OuterIterations, result.NewtonSteps, result.Starts, result.Retries = outcome.OuterIterations, outcome.NewtonSteps, outcome.Starts, outcome.Retries
	result.SolveSeconds, result.Method, result.Components = outcome.Seconds, outcome.Method, outcome.Components
	result.Counters, result.SolverWarnings, result.Times = outcome.Counters, outcome.Warnings, outcome.Timings
	return err
}

func (s *step) openPrepared() (problem.Problem, error) {
	if exists(rewrittenPath(s.folder)) {
		return problems.Open(rewrittenPath(s.folder))
	}
	if s.isPacked() {
		s.Problem.File = unpackedPath(s.folder, s.Job)
	}
	p, _, err := s.open()
	return p, err
}
