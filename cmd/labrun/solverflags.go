package main

import (
	"errors"
	"fmt"
	"io"
	"math"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/labrun-opt/labrun/components"
	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/core/problem"
	"github.com/labrun-opt/labrun/internal/command/record"
	"github.com/labrun-opt/labrun/internal/command/solve"
	"github.com/labrun-opt/labrun/internal/limits"
)

// solverFlags are the flags of every command that solves one problem.
type solverFlags struct {
	request  solve.Request
	settings []string
	plugins  pluginFlag
	threads  int
	json     bool

	stop func() // ends what apply has begun
}

func (f *solverFlags) register(cmd *cobra.Command, catalog *components.Catalog) {
	run := cmd.RunE
	f.stop, cmd.RunE = func() {}, func(cmd *cobra.Command, args []string) error {
		defer func() { f.stop() }()
		return run(cmd, args)
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.StringVar(&f.request.Config.Preset, "preset", components.DefaultPreset, "the `NAME` of the settings to start from: "+strings.Join(catalog.PresetNames(), ", "))
	flags.StringArrayVar(&f.settings, "set", nil, "`SLOT=NAME` or SLOT.OPTION=VALUE; may be repeated (see \"labrun components\")")
	f.plugins.register(cmd)
	flags.IntVar(&f.threads, "threads", 0, "use at most `N` cores (default: all)")
	flags.DurationVar(&f.request.TimeLimit, "time-limit", 0, "return the best point after this `TIME`, such as 60s or 10m")
	flags.StringVar(&f.request.Start, "start", "", "start from the solution saved in `FILE`")
	flags.IntVar(&f.request.Starts, "starts", 1, "solve from `N` starts, all but the first random, and keep the best")
	flags.Uint64Var(&f.request.Seed, "seed", 0, "the seed `S` of the random starts (default 0)")
	flags.StringVar(&f.request.Solution, "solution", "", "save the solution in `FILE`: in CSDP's format if it ends in .sol, else as JSON")
	flags.StringVar(&f.request.Trace, "trace", "", "write a row of CSV for each Newton step to `FILE`")
	flags.BoolVar(&f.json, "json", false, "print one JSON object; the iteration table goes to standard error")
	flags.BoolVarP(&f.request.Quiet, "quiet", "q", false, "print no iteration table")
}

// apply checks the flags, bounds the cores of the process, adds the components of the
// plugins to the catalogue and returns the request. It begins the time limit, as that of the command's context,
// and the display of progress. Call it once; the request serves many solves.
func (f *solverFlags) apply(cmd *cobra.Command, catalog *components.Catalog) (solve.Request, error) {
	request := f.request
	for _, name := range []string{"preset", "start", "solution", "trace", "svg", "out"} {
		if flag := cmd.Flags().Lookup(name); flag != nil && flag.Changed && flag.Value.String() == "" {
			return request, fmt.Errorf("--%s is empty", name)
		}
	}
	if cmd.Flags().Changed("time-limit") && request.TimeLimit <= 0 {
		return request, errors.New("--time-limit must be positive")
	}
	if request.Starts < 1 {
		return request, errors.New("--starts must be at least 1")
	}
	if cmd.Flags().Changed("threads") && f.threads < 1 {
		return request, errors.New("--threads must be at least 1")
	}
	limitThreads(f.threads)
	var err error
	if request.Config.Settings, err = components.ParseSettings(f.settings); err != nil {
		return request, err
	}
	if !request.Quiet {
		request.Config = solve.WithTable(request.Config)
	}
	if err := f.plugins.load(cmd, catalog); err != nil {
		return request, err
	}
	if spec, unused := f.plugins.Unused(f.settings); unused {
		note(cmd, "warning: no component of a plugin is chosen; add --set %s=%s", spec.Slot, spec.Name)
	}
	ctx, cancel := request.Begin(cmd.Context())
	cmd.SetContext(ctx)
	hide := showSteps(cmd)
	f.stop = func() { hide(); cancel() }
	if request.Log = cmd.OutOrStdout(); f.json {
		request.Log = cmd.ErrOrStderr()
	}
	err = request.CheckConfig(catalog)
	if err != nil && len(f.plugins.paths) == 0 && strings.Contains(err.Error(), "unknown component") {
		err = fmt.Errorf("%w; if it is a plugin's, add --plugin PATH", err)
	}
	return request, err
}

// read calls open within the limits. If it succeeds, Ctrl-C from then on ends the command's context, as there is a point to return.
func (f *solverFlags) read(cmd *cobra.Command, name string, open func() error) error {
	began := time.Now()
	err := solve.Read(cmd.Context(), name, open)
	if late, isLate := errors.AsType[limits.Late](err); isLate {
		nan := math.NaN()
		result := core.Result{
			Status: core.TimeLimit, Message: late.Error() + " before the problem was read", Seconds: time.Since(began).Seconds(),
			Objective: nan, KKTError: math.Inf(1), Errors: problem.Errors{Stationarity: nan, Sign: nan, Feasibility: nan, Gap: nan, Complementarity: nan},
		}
		return f.finish(cmd, record.New(components.Selection{}, result, 0), nil, solve.StatusLines(result.Status, "", result.Message), false, nil)
	}
	ctx, _ := limits.Begin(interruptible(cmd.Context()), 0)
	cmd.SetContext(ctx)
	return err
}

// finish prints the summary, or with --json the record and more members.
// It returns what the command returns; err is that of the solve.
func (f *solverFlags) finish(cmd *cobra.Command, r record.Record, more map[string]any, summary string, succeeded bool, err error) error {
	var unprinted error
	if f.json {
		unprinted = r.Write(cmd.OutOrStdout(), more)
	} else {
		_, unprinted = io.WriteString(cmd.OutOrStdout(), summary)
	}
	return ending(succeeded, errors.Join(err, unprinted))
}

// checkOutputs keeps the outputs off one another, the inputs and the plugins.
func (f *solverFlags) checkOutputs(inputs []string, others ...string) error {
	return f.request.CheckOutputs(slices.Concat(inputs, f.plugins.paths), others...)
}

// limitThreads bounds the cores of the process; 0 is no bound.
func limitThreads(threads int) {
	if threads > 0 {
		runtime.GOMAXPROCS(min(threads, runtime.NumCPU()))
	}
}
