package acceptance

import (
	"bytes"
	"encoding/json"
	"io"
	"math"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/labrun-opt/labrun/components"
	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/core/problem"
	"github.com/labrun-opt/labrun/internal/command/record"
	"github.com/labrun-opt/labrun/internal/testing/testenv"
	"github.com/labrun-opt/labrun/problems"
)

// solveByCommand runs the command with default settings on one thread, demands an
// optimal solution, and returns the peak resident memory in MiB.
func solveByCommand(tb testing.TB, labrun, path, saved string) (outcome record.Record, memory float64) {
	tb.Helper()
	output, memory := withPeakMemory(tb, labrun, "solve", path, "--threads", "1", "--json", "--quiet", "--solution", saved)
	if err := json.Unmarshal(output, &outcome); err != nil {
		tb.Fatalf("%v in %q", err, output)
	}
	if outcome.Status != core.Optimal || !(outcome.KKTError <= 1e-6) {
		tb.Fatalf("%s (%s) with the KKT error %.2e", outcome.Status, outcome.Message, outcome.KKTError)
	}
	return outcome, memory
}

// solveAndRecheck is solveByCommand for an NLP, whose saved solution it checks too.
func solveAndRecheck(tb testing.TB, labrun, path string) (outcome record.Record, memory float64) {
	tb.Helper()
	saved := filepath.Join(tb.TempDir(), "solution.json")
	outcome, memory = solveByCommand(tb, labrun, path, saved)
	p := must[problem.Problem](tb)(problems.Open(path))
	recheck(tb, problems.Name(path), p, must[problem.Solution](tb)(problems.LoadSolution(saved, p)), float64(outcome.Objective))
	return outcome, memory
}

func TestCOPS(t *testing.T) {
	skipIfShort(t)
	testenv.Program(t, "time")
	cops, labrun := testenv.NLPs(t, "cops"), buildLabrun(t)
	if len(cops) != 17 {
		t.Fatalf("found %d problems", len(cops))
	}
	var missed []string
	for _, r := range cops {
		t.Run(r.Name, func(t *testing.T) {
			outcome, memory := solveAndRecheck(t, labrun, r.Path)
			t.Logf("objective %.9g (Ipopt: %.9g), KKT error %.1e, %d/%d steps, %d retries, %.0f MiB",
				outcome.Objective, r.Refined, outcome.KKTError, outcome.OuterIterations, outcome.NewtonSteps, outcome.Retries, memory)
			if memory >= 1024 {
				t.Error("that is 1 GiB or more")
			}
			if !isNear(float64(outcome.Objective), r.Refined, 1e-4) {
				missed = append(missed, r.Name)
			}
		})
	}
	if t.Logf("not at Ipopt's objective: %v", missed); len(cops)-len(missed) < 15 {
		t.Error("at least 15 must be")
	}
}

func TestSmallCollection(t *testing.T) {
	solveSmallCollection(t, 195)
}

func TestSmallCollectionWithLBFGS(t *testing.T) {
	solveSmallCollection(t, 185, "hessian=lbfgs")
}

func solveSmallCollection(t *testing.T, least int, settings ...string) {
	skipIfShort(t)
	small := testenv.NLPs(t, "small")
	optimal, agreeing, retried := 0, 0, 0
	for _, r := range small {
		p := must[problem.Problem](t)(problems.Open(r.Path))
		result, err := components.Solve(t.Context(), p, components.DefaultPreset, settings...)
		if result.Status != core.Optimal {
			t.Logf("%s fails: %s (%s), KKT error %.1e, error %v", r.Name, result.Status, result.Message, result.KKTError, err)
			continue
		}
		// A verdict goes by the problem's own sizes. A point that passes only in those must be where exact derivatives lead from it.
		if _, worst := kktError(t, p, result.Solution); len(settings) > 0 && worst > 1e-6 {
			pipe, found := exactPipeline(t, p), result.Objective
			if result, err = core.SolveFrom(t.Context(), p, pipe, result.Solution); err != nil || !isNear(result.Objective, found, 1e-6) {
				t.Errorf("%s is called optimal at %.9g, but Newton's method goes on to %.9g; error %v", r.Name, found, result.Objective, err)
			}
		} else {
			recheck(t, r.Name, p, result.Solution, result.Objective)
		}
		optimal, retried = optimal+1, retried+min(1, result.Retries)
		if isNear(result.Objective, r.Refined, 1e-4) || isNear(result.Objective, r.Objective, 1e-4) {
			agreeing++
		} else {
			t.Logf("%s ends at %.7g, and Ipopt at %.7g", r.Name, result.Objective, r.Objective)
		}
	}
	t.Logf("%d of %d are optimal, %d of them after a retry; %d agree with Ipopt's objective", optimal, len(small), retried, agreeing)
	if len(small) != 199 || optimal < least {
		t.Errorf("at least %d of 199 must be optimal", least)
	}
}

func TestAwkwardNLFiles(t *testing.T) {
	skipIfShort(t)
	files, labrun, tried := testenv.AwkwardFiles(t), buildLabrun(t), 0
	for _, file := range files {
		if filepath.Ext(file.Name) != ".nl" {
			continue
		}
		tried++
		t.Run(file.Name, func(t *testing.T) {
			switch file.Expect {
			case "optimal":
				if outcome, _ := solveAndRecheck(t, labrun, file.Path); !(math.Abs(float64(outcome.Objective)-file.Objective) <= 1e-5*(1+math.Abs(file.Objective))) {
					t.Errorf("the objective is %v, want %v", outcome.Objective, file.Objective)
				}
			case "refused":
				cmd := exec.CommandContext(t.Context(), labrun, "solve", file.Path)
				output, err := cmd.CombinedOutput()
				if cmd.ProcessState.ExitCode() != 2 || !bytes.HasPrefix(output, []byte("labrun: "+file.Path+": line ")) {
					t.Errorf("%v: %s", err, output)
				}
			default:
				t.Fatalf("no check for the outcome %s", file.Expect)
			}
		})
	}
	if tried == 0 {
		t.Error("no .nl file is listed")
	}
}

func exactPipeline(t *testing.T, p problem.Problem) core.Pipeline {
	config := components.Config{Settings: []components.Setting{must[components.Setting](t)(components.ParseSetting("stop.tolerance=1e-9"))}}
	selection := must[components.Selection](t)(components.Builtin().Select(config, must[problem.Structure](t)(p.Structure())))
	return must[core.Pipeline](t)(selection.Pipeline(io.Discard))
}
