package main

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/labrun-opt/labrun/internal/lab/slurm"
)

func (s *session) submit(ctx context.Context, pending []int) error {
	if s.wait {
		if err := s.submitAndAwait(ctx, pending); err != nil {
			return err
		}
		return s.report()
	}
	rest, err := s.submitSome(ctx, pending)
	if err != nil && (len(rest) == len(pending) || !errors.Is(err, slurm.ErrFull)) {
		return err
	}
	if err != nil {
		note(s.cmd, "%v", err)
	}
	if queue, err := s.folder.Queued(ctx); err == nil && queue.Tasks > 0 {
		note(s.cmd, "%s", queue)
	}
	note(s.cmd, "give the same command again to see how far they are, and at the end for the report")
	return nil
}

// submitSome returns the runs that the queue did not take.
func (s *session) submitSome(ctx context.Context, pending []int) (rest []int, err error) {
	arrays, rest, err := s.folder.Submit(ctx, s.plan, pending)
	if len(arrays) > 0 {
		note(s.cmd, "submitted %d runs as the job arrays %s; their logs go to %s", len(pending)-len(rest), strings.Join(arrays, ", "), s.folder.LogFolder())
	}
	if errors.Is(err, slurm.ErrFull) {
		err = fmt.Errorf("%w: %d runs are left for later, and a larger slurm.runs_per_task needs fewer jobs", err, len(rest))
	}
	if err != nil && len(arrays) > 0 && !s.wait {
		err = fmt.Errorf("%w; when the queued tasks have ended, the same command submits the rest", err)
	}
	return rest, err
}

// submitAndAwait submits each run once, in as many rounds as the room in the queue makes necessary.
func (s *session) submitAndAwait(ctx context.Context, pending []int) error {
	for pause := time.Second; len(pending) > 0; {
		rest, err := s.submitSome(ctx, pending)
		if errors.Is(err, slurm.ErrFull) {
			note(s.cmd, "%v", err)
		} else if err != nil {
			return err
		}
		if len(rest) == len(pending) { // the room is taken by other jobs, or by ended ones that Slurm still remembers
			if err := s.folder.Pause(ctx, pause); err != nil && ctx.Err() == nil {
				return err
			}
			pause = min(2*pause, 5*time.Minute)
		}
		if err := s.awaitTasks(ctx); err != nil {
			return err
		}
		if pending = rest; len(rest) > 0 && s.folder.Cancelled() {
			return fmt.Errorf("the tasks were cancelled, so %d further runs are not submitted", len(rest))
		}
	}
	return nil
}

// rejoin deals with the tasks of an earlier command, beside which no runs may start.
func (s *session) rejoin(ctx context.Context, queued slurm.Queue) error {
	if !s.slurm {
		return s.stillAtWork(queued)
	}
	pending, err := s.plan.Pending(s.folder.Dir, false)
	if err != nil {
		return err
	}
	s.explain(pending)
	total := len(s.plan.Entries)
	note(s.cmd, "%d of %d runs are stored; %s", total-len(pending), total, queued)
	if !s.wait {
		return nil
	}
	if err := s.awaitAll(ctx); err != nil {
		return err
	}
	return s.run(ctx)
}

func (s *session) stillAtWork(queued slurm.Queue) error {
	return fmt.Errorf("%d tasks of Slurm are still at work on %s; add --slurm --wait or --cancel", queued.Tasks, s.out)
}

// awaitAll is awaitTasks for a caller that goes on to make more runs.
func (s *session) awaitAll(ctx context.Context) error {
	err := s.awaitTasks(ctx)
	if err == nil && s.folder.Cancelled() {
		return errors.New("the tasks were cancelled")
	}
	return err
}

// awaitTasks asks ever less often, as a cluster's controller serves many users. It lets go of
// the folder meanwhile, so that the tasks can be cancelled from elsewhere.
func (s *session) awaitTasks(ctx context.Context) error {
	const mostFailures = 5 // a busy controller lets a question time out now and then
	for pause, failures, last := 250*time.Millisecond, 0, ""; ; pause = min(pause+pause/8, 30*time.Second) {
		queued, err := s.folder.Queued(ctx)
		switch {
		case ctx.Err() != nil:
			return errors.New("interrupted; the tasks go on, and --cancel ends them")
		case err != nil:
			if failures++; failures == mostFailures {
				return err
			}
		case queued.Tasks == 0:
			return nil
		default:
			if queued.String() != last {
				note(s.cmd, "%s", queued)
			}
			failures, last = 0, queued.String()
		}
		if err := s.folder.Pause(ctx, pause); err != nil && ctx.Err() == nil {
			return err
		}
	}
}

func (s *session) cancelTasks(ctx context.Context) error {
	queued, err := s.folder.Queued(ctx)
	if err == nil {
		err = s.folder.Cancel(ctx)
	}
	if err == nil {
		err = s.awaitTasks(ctx)
	}
	if err == nil {
		note(s.cmd, "cancelled %d tasks; the finished runs are kept", queued.Tasks)
	}
	return err
}
