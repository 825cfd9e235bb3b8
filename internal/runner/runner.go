// Package runner runs every variant of an experiment on every problem.
package runner

import (
	"context"
	"fmt"
	"path"
	"path/filepath"
	"strings"
	"sync"

	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/internal/experiment"
	"github.com/labrun-opt/labrun/internal/record"
	"github.com/labrun-opt/labrun/internal/safetext"
)

// NotRun is the status of a run that an interrupt kept from starting.
const NotRun core.Status = "not_run"

// Run is a job with its outcome.
type Run struct {
	Job
	record.Record
	Folder string // relative to the output folder, with forward slashes
	// Solved rests on the recomputed KKT error alone, so a lax stopping test gains nothing.
	Solved bool
}

// Runner runs experiments on this machine.
type Runner struct {
	// Command, followed by the path of a job, starts a process that calls Execute.
	Command []string
	Out     string // a folder made ready by Prepare
	// Ended is called after each run, never concurrently.
	Ended func(run Run, done, total int)
}

// Run returns a Run for every problem and variant, even if ctx ends. The variants
// take turns on each problem, so that a change in the machine's load hits them alike.
func (r Runner) Run(ctx context.Context, e *experiment.Experiment) []Run {
	runs := plan(e)
	queue := make(chan *Run, len(runs))
	for i := range runs {
		queue <- &runs[i]
	}
	close(queue)

	var workers sync.WaitGroup
	var reporting sync.Mutex
	done := 0
	for range min(e.Limits.Jobs, len(runs)) {
		workers.Go(func() {
			for run := range queue {
				if ctx.Err() != nil {
					return
				}
				run.Record = r.launch(ctx, run.Job, filepath.Join(r.Out, run.Folder))
				run.Solved = run.Status != core.Failed && float64(run.KKTError) <= e.SolvedKKT
				reporting.Lock()
				done++
				r.Ended(*run, done, len(runs))
				reporting.Unlock()
			}
		})
	}
	workers.Wait()
	return runs
}

func plan(e *experiment.Experiment) []Run {
	pending := record.Failure("the experiment was interrupted")
	pending.Status = NotRun
	var runs []Run
	uses := map[string]int{} // some file systems ignore case
	for _, p := range e.Problems {
		for _, v := range e.Variants {
			folder := path.Join(runsFolder, safetext.FileName(v.Name), safetext.FileName(p.Collection), safetext.FileName(p.Name))
			key := strings.ToLower(folder)
			if uses[key]++; uses[key] > 1 {
				folder = fmt.Sprintf("%s~%d", folder, uses[key])
			}
			runs = append(runs, Run{Job: newJob(v, p, e.Limits), Record: pending, Folder: folder})
		}
	}
	return runs
}

// Fit lowers the limits until all jobs together need no more than the given cores.
// Runs that compete for a core would have meaningless times.
func Fit(limits experiment.Limits, cores int) experiment.Limits {
	limits.Threads = min(limits.Threads, cores)
	limits.Jobs = min(limits.Jobs, cores/limits.Threads)
	return limits
}
