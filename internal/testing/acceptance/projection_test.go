package acceptance

import (
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strconv"
	"testing"

	"github.com/labrun-opt/labrun/components"
	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/core/method/projection"
	"github.com/labrun-opt/labrun/core/problem"
	"github.com/labrun-opt/labrun/internal/testing/testenv"
	"github.com/labrun-opt/labrun/problems"
	"github.com/labrun-opt/labrun/problems/corrmat"
)

const byProjection = "method=projection"

var project = solverWith(byProjection)

// solverWith returns a solve with one fixed setting, which must end with a given status.
func solverWith(setting string) func(*testing.T, problem.Problem, problem.Solution, core.Status, ...string) core.Result {
	return func(t *testing.T, p problem.Problem, start problem.Solution, want core.Status, settings ...string) core.Result {
		t.Helper()
		config := components.Config{Settings: must[[]components.Setting](t)(components.ParseSettings(append([]string{setting}, settings...)))}
		_, result, err := components.Builtin().Solve(t.Context(), p, config, components.Run{Start: start, Factored: true})
		if err != nil || result.Status != want {
			t.Fatalf("%s (%s) with the error %.1e after %d steps, want %s: %v", result.Status, result.Message, result.KKTError, result.NewtonSteps, want, err)
		}
		return result
	}
}

func TestProjectionSolvesThetaProblemsHoweverStated(t *testing.T) {
	r := referenceNamed(t, "theta2")
	expectAccuracy(t, r, "auto", 1e-6, byProjection)
	for seed := range uint64(3) {
		p := restated(openSDP(t, r.Path), rand.New(rand.NewPCG(seed, 5)), float64(seed), false)
		result := project(t, p, problem.Solution{}, core.Optimal)
		expectObjective(t, result, r.Objective, 1e-5)
		t.Logf("over %d decades: %d steps", seed, result.NewtonSteps)
	}
	r = referenceNamed(t, "hamming_7_5_6")
	expectObjective(t, project(t, must[problem.Problem](t)(problems.Open(r.Path)), problem.Solution{}, core.Optimal), r.Objective, 1e-5)
}

func TestProjectionGivesVerdictsInOtherUnits(t *testing.T) {
	expectVerdictsInOtherUnits(t, *restatedCount, []string{"LP", "QP", "SDP"}, 0.97, byProjection)
}

func TestProjectionProvesInfeasibility(t *testing.T) {
	for name, want := range map[string]core.Status{"infp1": core.Infeasible, "infd1": core.Unbounded} {
		project(t, openSDP(t, referenceNamed(t, name).Path), problem.Solution{}, want)
	}
	fixed := filepath.Join(t.TempDir(), "fixed.csv")
	matrix := filepath.Join(filepath.Dir(fixed), "matrix.csv")
	for path, text := range map[string]string{matrix: "1\n.9,1\n.9,-.9,1\n.1,.2,.3,1\n", fixed: "0\n1,0\n1,1,0\n0,0,0,0\n"} {
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	project(t, must[problem.Problem](t)(problems.OpenWith(matrix, problems.Options{"fixed": fixed})), problem.Solution{}, core.Infeasible)
}

func TestProjectionGainsFromAWarmStart(t *testing.T) {
	for _, path := range []string{referenceNamed(t, "theta1").Path, testenv.Shared(t, "data", "ncm", "usgs13.csv")} {
		p := must[problem.Problem](t)(problems.Open(path))
		cold := project(t, p, problem.Solution{}, core.Optimal)
		if again := project(t, p, cold.Solution, core.Optimal); again.NewtonSteps > 0 {
			t.Errorf("%s: %d steps from its solution", path, again.NewtonSteps)
		}
		near := project(t, p, problem.Solution{}, core.IterationLimit, "recovery=none", "method.max_steps="+strconv.Itoa(cold.NewtonSteps/2))
		if warm := project(t, p, near.Solution, core.Optimal); warm.NewtonSteps >= cold.NewtonSteps {
			t.Errorf("%s: %d steps from halfway, and %d from the start", path, warm.NewtonSteps, cold.NewtonSteps)
		}
	}
}

func TestProjectionGivesUpOnAnIllConditionedProblem(t *testing.T) {
	result := project(t, openSDP(t, referenceNamed(t, "control2").Path), problem.Solution{}, core.Stalled, "recovery=none")
	if result.NewtonSteps > 8000 {
		t.Errorf("it took %d steps", result.NewtonSteps)
	}
}

func TestProjectionKeepsToItsLimitOnWork(t *testing.T) {
	r := referenceNamed(t, "theta2")
	p := openSDP(t, r.Path)
	work, _, suits := projection.Estimate(must[problem.Structure](t)(p.Structure()))
	if !suits {
		t.Fatal("it does not suit")
	}
	limit := func(share float64) string { return "method.max_work=" + strconv.FormatFloat(share*work, 'e', 3, 64) }
	project(t, p, problem.Solution{}, core.Optimal, limit(2))
	if cut := project(t, p, problem.Solution{}, core.IterationLimit, limit(0.02)); cut.NewtonSteps > 20 || cut.Retries > 0 {
		t.Errorf("%d steps and %d retries with a fiftieth of the usual work", cut.NewtonSteps, cut.Retries)
	}
}

func TestProjectionFindsNearestCorrelationMatrices(t *testing.T) {
	for _, c := range testenv.Cases(t, "ncm", "reference.csv", ".csv") {
		for column, cond := range map[string]float64{"dist": 0, "dist_cond10": 10, "dist_cond100": 100} {
			t.Run(c.Name+"/"+column, func(t *testing.T) {
				p := must[problem.Problem](t)(problems.OpenWith(c.Path, problems.Options{"cond": cond})).(*corrmat.Problem)
				result := project(t, p, problem.Solution{}, core.Optimal)
				if distance := math.Sqrt(must[float64](t)(p.Verify(result.Solution.X))); !(math.Abs(distance/c.Number(t, column)-1) <= 1e-5) {
					t.Errorf("the distance is %.8g, want %.8g", distance, c.Number(t, column))
				}
				if cond == 0 && result.NewtonSteps > 15 {
					t.Errorf("%d Newton steps on the dual", result.NewtonSteps)
				}
			})
		}
	}
}
