package core_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/labrun-opt/labrun/components/penalty"
	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/core/linalg"
)

// probe stands in for the linear solver and the line search, so it sees F just as
// components do. It sends the solver along random directions, and compares the
// derivatives there with finite differences.
type probe struct {
	t         *testing.T
	rng       *rand.Rand
	curvature float64 // along the last direction
	checks    int
}

var errProbed = errors.New("probed")

func (*probe) Factor(core.System, core.Shift) (core.Inertia, error) { return core.Inertia{}, nil }

func (p *probe) Solve(sys core.System, rhs []float64, _ float64) (core.LinearSolution, error) {
	d := randomVector(p.rng, len(rhs))
	matrix, err1 := sys.Matrix()
	diagonal, err2 := sys.Diagonal()
	applied, err3 := sys.Apply(d)
	if err := errors.Join(err1, err2, err3); err != nil {
		return core.LinearSolution{}, err
	}
	product := make([]float64, len(d))
	matrix.AddProduct(d, product)
	for i := range d {
		p.compare("Apply and Matrix", applied[i], product[i], 1e-9)
		p.compare("Diagonal and Matrix", diagonal[i], matrix.At(i, i), 1e-9)
	}
	p.curvature = linalg.Dot(d, product)
	return core.LinearSolution{X: d}, nil
}

func (p *probe) Search(line core.Line, start core.Trial, _ core.Progress) (float64, error) {
	const h = 1e-5
	behind, err1 := line.At(-h, true)
	ahead, err2 := line.At(h, true)
	p.compare("the gradient", start.Slope, (ahead.F-behind.F)/(2*h), 1e-6)
	p.compare("the Hessian", p.curvature, (ahead.Slope-behind.Slope)/(2*h), 1e-5)
	if p.checks++; p.checks == 6 {
		return 0, errProbed
	}
	return 0.01, errors.Join(err1, err2)
}

func (p *probe) compare(what string, got, want, tolerance float64) {
	p.t.Helper()
	if !(math.Abs(got-want) <= tolerance*(1+math.Abs(want))) {
		p.t.Errorf("%s at step %d: %g against %g", what, p.checks, got, want)
	}
}

func TestAugmentedLagrangianMatchesFiniteDifferences(t *testing.T) {
	for _, scalar := range inSlot(penalty.Specs, "penalty") {
		for _, matrix := range inSlot(penalty.Specs, "matrix_penalty") {
			for seed := range uint64(8) {
				t.Run(fmt.Sprint(scalar, "/", matrix, "/", seed), func(t *testing.T) {
					p := &probe{t: t, rng: rand.New(rand.NewPCG(seed, 7))}
					problem := newQuadratics(seed)
					// Two steps per outer iteration, so that later checks see general multipliers.
					pipe := pipeline(t, problem, "multiplier", "penalty="+scalar, "matrix_penalty="+matrix,
						"newton=primal", "method.estimate_v=false", "schedule=geometric", "schedule.factor=0.9", "method.max_inner=2")
					pipe.Linsolve, pipe.Linesearch = p, p
					if _, err := core.Solve(t.Context(), problem, pipe); !errors.Is(err, errProbed) {
						t.Fatalf("the run ended after %d checks with %v", p.checks, err)
					}
				})
			}
		}
	}
}
