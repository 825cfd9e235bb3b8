package baseline

import (
	"cmp"
	"context"
	_ "embed"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/problem"
	"github.com/labrun-opt/labrun/internal/python"
)

//go:embed solve_cones.py
var conesScript string

// completeDual is the option of Clarabel without which it leaves its multipliers known only on the cliques.
const completeDual = "chordal_decomposition_complete_dual"

func clarabel() adapter {
	return inPython("clarabel", byRows, map[string]string{"max_threads": "{threads}"}, map[string]core.Status{
		"Solved": core.Optimal, "MaxIterations": core.IterationLimit, "MaxTime": core.TimeLimit,
		"PrimalInfeasible": core.Infeasible, "AlmostPrimalInfeasible": core.Infeasible,
		"DualInfeasible": core.Unbounded, "AlmostDualInfeasible": core.Unbounded,
	})
}

// scs gets the tolerance of the other solvers. At its own of 1e-4, nearly every success would be a false claim.
func scs() adapter {
	return inPython("scs", byColumns, map[string]string{"eps_abs": "1e-8", "eps_rel": "1e-8"}, map[string]core.Status{
		"solved": core.Optimal, "infeasible": core.Infeasible, "unbounded": core.Unbounded,
		"solved (inaccurate - reached max_iters)": core.IterationLimit, "solved (inaccurate - reached time_limit_secs)": core.TimeLimit,
	})
}

// inPython is the adapter of a module that solve_cones.py drives.
func inPython(module string, pack packing, defaults map[string]string, statuses map[string]core.Status) adapter {
	return adapter{
		format: conic, pack: pack,
		setUp: func(options map[string]string) ([]string, map[string]string) {
			const script = "solve_cones.py"
			args := append([]string{script, module, "{problem}", "{solution}"}, settings(defaults, options, "=")...)
			return args, map[string]string{script: conesScript}
		},
		claim: func(log string, exitCode int) Claim {
			claim := claimInLog(log, exitCode, statusLine, iterationsLine, statuses)
			claim.Seconds = secondsIn(log)
			return claim
		},
		read: func(path string, p *problem.Checked) (problem.Solution, error) { return readCones(path, p, pack) },
	}
}

// IsPythonModule reports whether the program of the solver is a Python, which FindPython must choose.
func (s Solver) IsPythonModule() bool { return s.adapter().format == conic }

// FindPython sets Program to the first Python that has the solver's module, and Release to that module's version.
// If Program is set, it is the only one to be tried. A trial solve shows whether the options are known.
func (s *Solver) FindPython(ctx context.Context) error {
	const notInstalled = 3 // an exit code of the script
	pythons := []string{s.Program}
	if s.Program == "" {
		pythons = installedPythons(ctx)
	}
	var failure error
	for _, s.Program = range pythons {
		output, err := s.solveTrial(ctx)
		if err == nil {
			s.Release = lastMatch(`(?m)^version: (.*)`, output)
			return nil
		}
		if exit, ok := errors.AsType[*exec.ExitError](err); !ok || exit.ExitCode() != notInstalled {
			output = strings.TrimSpace(output)
			failure = cmp.Or(failure, fmt.Errorf("%s fails a trial in %s (%w): %.300s", s.Adapter, s.Program, err, output[strings.LastIndex(output, "\n")+1:]))
		}
	}
	return cmp.Or(failure, fmt.Errorf("no Python has the module %s (tried: %s); install it, or give the path of a Python in the key program",
		s.Adapter, cmp.Or(strings.Join(pythons, ", "), "none, as PATH has none")))
}

// installedPythons lists the one that runs plugins, if it is chosen, and then one from each folder that has any.
func installedPythons(ctx context.Context) (found []string) {
	if path, err := exec.LookPath(os.Getenv(python.Variable)); err == nil && filepath.IsAbs(path) {
		found = append(found, path)
	}
	for path := range python.Installed(ctx) {
		if !slices.ContainsFunc(found, func(other string) bool { return filepath.Dir(other) == filepath.Dir(path) }) {
			found = append(found, path)
		}
	}
	return found
}

// solveTrial minimises x subject to x >= 0.
func (s Solver) solveTrial(ctx context.Context) (output string, err error) {
	folder, err := os.MkdirTemp("", "labrun-")
	if err != nil {
		return "", err
	}
	defer func() { _ = os.RemoveAll(folder) }()
	block := problem.Block{Bound: problem.AtLeast(0), Const: linalg.NewSym(1)}
	block.Linear.Append(0, []linalg.Entry{{Val: 1}})
	if err := s.WriteInput(folder, Source{}, &problem.SDP{Cost: []float64{1}, Blocks: []problem.Block{block}}); err != nil {
		return "", err
	}
	planned, err := s.Command(folder, Run{Threads: 1})
	if err != nil {
		return "", err
	}
	ctx, cancel := context.WithTimeout(ctx, time.Minute)
	defer cancel()
	cmd := exec.CommandContext(ctx, s.Program, planned.Args[1:]...)
	cmd.Dir, cmd.Env, cmd.WaitDelay = planned.Dir, planned.Env, time.Second
	text, err := cmd.CombinedOutput()
	return string(text), err
}
