package feedback

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/labrun-opt/labrun/components"
	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/core/problem"
	"github.com/labrun-opt/labrun/core/slot"
	"github.com/labrun-opt/labrun/internal/command/record"
	"github.com/labrun-opt/labrun/internal/command/solve"
	"github.com/labrun-opt/labrun/problems"
	"github.com/labrun-opt/labrun/problems/sof"
)

// rounds solves the problems of a search, and keeps the books.
type rounds struct {
	request solve.Request // of each solve
	catalog *components.Catalog
	quiet   bool

	last, best record.Record // best gave the gain; it has no status while the start is best
	form       sof.Form      // of best
	effort     record.Record
	printed    int
}

// prepare reads the start and begins the time limit, which then covers all that is done with the request.
func (r *Request) prepare(ctx context.Context, plant *sof.Plant) (_ context.Context, cancel context.CancelFunc, err error) {
	if r.Start != "" {
		err = r.readGain(plant)
	}
	ctx, cancel = r.Begin(ctx)
	return ctx, cancel, err
}

func (r Request) search(ctx context.Context, catalog *components.Catalog, plant *sof.Plant) (Outcome, error) {
	each, closeTrace := solve.Request{Config: withoutPortfolio(r.Config), Log: r.Log, Trace: r.Trace, Terse: true}.SharingTrace()
	books := &rounds{request: each, catalog: catalog, quiet: r.Quiet || r.Log == nil}
	began := time.Now()
	result, err := sof.Search{Options: r.Options, Solve: books.solve, Starts: r.Starts, Seed: r.Seed, AfterRound: books.enter}.Run(ctx, plant)
	if err != nil && books.last.Status == "" {
		return Outcome{}, err
	}
	outcome := books.outcome(result)
	outcome.Seconds = record.Number(time.Since(began).Seconds())
	outcome.explain(result, errors.Join(err, ctx.Err()))
	return outcome, errors.Join(err, closeTrace(), outcome.save(r.Solution))
}

// withoutPortfolio keeps auto to one method, unless the user has set the recovery. The search needs
// no better minimum than the first, and has remedies of its own.
func withoutPortfolio(c components.Config) components.Config {
	recovery := slot.RecoverySlot.Name
	if cmp.Or(c.Preset, components.DefaultPreset) == components.DefaultPreset && !slices.ContainsFunc(c.Settings, func(s components.Setting) bool { return s.Slot == recovery }) {
		c.Settings = append(slices.Clip(c.Settings), components.Setting{Slot: recovery, Value: "ladder"})
	}
	return c
}

// save writes the gain as a solution, unless there is no path.
func (o Outcome) save(path string) error {
	if path == "" {
		return nil
	}
	return problems.SaveSolution(path, gainAlone{&problem.SDP{Cost: o.Solution.X}, o.Loop}, o.Solution)
}

// solve is a sof.Solver. A problem that is undefined at its start was scaled too far, which
// is no reason to end the search. A refusal of the settings is.
func (r *rounds) solve(ctx context.Context, p problem.Problem) ([]float64, error) {
	solved, err := r.request.Solve(ctx, r.catalog, p)
	if solved.Status == "" {
		return nil, err
	}
	if solved.Status == core.TimeLimit && errors.Is(context.Cause(ctx), sof.ErrStepLimit) {
		solved.Status, solved.Message = core.IterationLimit, sof.ErrStepLimit.Error()
	}
	r.last = solved.Record
	r.effort.AddEffort(solved.Record)
	return solved.Solution.X, err
}

func (r *rounds) enter(round sof.Round) {
	solved := r.last
	if round.Form == sof.Placement {
		solved = r.unsolved("the gain comes from pole placement, not from a solve")
	}
	if round.Best {
		r.best, r.form = solved, round.Form
	}
	if r.quiet {
		return
	}
	// A log that cannot be written fails again at the summary, where that is reported.
	if r.printed++; r.printed == 1 {
		_, _ = fmt.Fprintf(r.request.Log, "%5s %5s  %-9s %11s %11s %5s  %s\n", "round", "start", "form", "aim", "abscissa", "steps", "solve")
	}
	if round.Form == sof.Placement {
		solved.Status = "none"
	}
	_, _ = fmt.Fprintf(r.request.Log, "%5d %5d  %-9s %11.3e %11.3e %5d  %s\n",
		r.printed, round.Start, round.Form, round.Line, round.Loop.Abscissa, solved.NewtonSteps, solved.Status)
}

// unsolved describes a gain that no solve gave.
func (r *rounds) unsolved(message string) record.Record {
	none := record.Failure(message)
	none.Status, none.Method, none.Components = core.Stalled, r.last.Method, r.last.Components
	return none
}

// outcome describes the solve that gave the gain, with the effort of all and the gain as its point.
func (r *rounds) outcome(result sof.Result) Outcome {
	o := Outcome{Loop: result.Loop, Form: r.form, Rounds: result.Rounds}
	if o.Record = r.best; r.best.Status == "" {
		o.Record, o.Form = r.unsolved("no round improved on the first gain"), Auto
	}
	o.OuterIterations, o.NewtonSteps, o.Retries, o.Timings = r.effort.OuterIterations, r.effort.NewtonSteps, r.effort.Retries, r.effort.Timings
	o.Starts, o.Counters, o.X, o.Ray = result.Starts, r.effort.Counters, nil, nil
	o.setPoint()
	return o
}

// setPoint makes the gain the point, column by column.
func (o *Outcome) setPoint() {
	for output := range o.Loop.Gain[0] {
		for _, row := range o.Loop.Gain {
			o.X, o.Solution.X = append(o.X, record.Number(row[output])), append(o.Solution.X, row[output])
		}
	}
}

func whyCut(cut error) string {
	if errors.Is(cut, context.DeadlineExceeded) {
		return "the time limit was reached"
	}
	return "interrupted"
}

// explain gives a search that found no gain the status of its end, not that of one solve.
func (o *Outcome) explain(result sof.Result, cut error) {
	switch {
	case cut != nil && !errors.Is(cut, context.DeadlineExceeded) && !errors.Is(cut, context.Canceled):
		o.Status, o.Message = core.Failed, cut.Error()
	case result.Stable:
	case cut != nil:
		o.Status, o.Message = core.TimeLimit, whyCut(cut)
	case len(result.Fixed) > 0:
		z := result.Fixed[0]
		o.Status, o.Message = core.Stalled, fmt.Sprintf("no gain moved the eigenvalue %.6g%+.6gi, which seems uncontrollable or unobservable", real(z), math.Abs(imag(z)))
	default:
		o.Status, o.Message = core.Stalled, fmt.Sprintf("start %d was the last, and no gain was good enough; that does not prove that there is none", result.Starts)
	}
}

// gainAlone is what the result of a search is saved as a solution of.
type gainAlone struct {
	problem.Problem
	loop sof.Loop
}

func (g gainAlone) Present(problem.Solution) string       { return g.loop.String() }
func (g gainAlone) Named(problem.Solution) map[string]any { return g.loop.Named() }
