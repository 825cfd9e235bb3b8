package tune

import (
	"hash/fnv"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/internal/command/record"
	"github.com/labrun-opt/labrun/internal/lab/experiment"
	"github.com/labrun-opt/labrun/internal/lab/report"
	"github.com/labrun-opt/labrun/internal/lab/report/compare"
	"github.com/labrun-opt/labrun/internal/lab/report/stats"
	"github.com/labrun-opt/labrun/internal/lab/store"
)

// The parameters of testSpace.
const (
	share = iota
	weight
	solver
	memory
	idle
)

var testSpace = space{
	{Key: "share", From: 0, To: 1, Parent: -1},
	{Key: "weight", From: 1e-4, To: 1e4, Log: true, Parent: -1},
	{Key: "solver", Choices: []any{"a", "b", "c"}, Parent: -1},
	{Key: "memory", From: 1, To: 20, Integer: true, Parent: solver, Under: 1},
	{Key: "idle", Choices: []any{true, false}, Parent: -1},
}

// ending is how a made-up run ends. Its steps are a multiple of what its problem usually takes.
type ending struct {
	steps, objective float64
	failed           bool
	late             bool // it failed at the time limit, of which transport took half
}

// model is a track whose runs are a function of the point, and of noise that is fixed for a point and a problem.
type model struct {
	seed uint64
	end  func(x point, noise *rand.Rand) ending
	runs int
}

func (m *model) admits(point) bool  { return true }
func (m *model) cost() compare.Cost { return compare.Steps }

func (m *model) run(field []*candidate, problems []int) error {
	for _, c := range field {
		hash := fnv.New64a()
		hash.Write([]byte(experiment.Describe(testSpace.setting(c.point))))
		for _, problem := range problems {
			if c.trials[problem] == nil {
				e := m.end(c.point, rand.New(rand.NewPCG(hash.Sum64(), m.seed<<32+uint64(problem))))
				result := store.Result{NewtonSteps: int(e.steps * float64(100+300*(problem%7))), Objective: record.Number(e.objective)}
				if e.late {
					e.failed, result.Status, result.Seconds, result.Times = true, core.TimeLimit, 2, []record.Timing{{Transport: 1}}
				}
				c.trials[problem] = report.Trials{{{Variant: &store.Variant{}, Problem: &store.Problem{}, Result: result, Solved: !e.failed}}}
				m.runs++
			}
		}
	}
	return nil
}

// tuneModel has 30 training problems and 20 held-out ones.
func tuneModel(t *testing.T, seed uint64, budget int, end func(point, *rand.Rand) ending) (point, assessment) {
	t.Helper()
	problems, m := make([]int, 50), &model{seed: seed, end: end}
	for i := range problems {
		problems[i] = i
	}
	s := &search{
		track: m, space: testSpace, training: problems[:30], criteria: store.Criteria{Objective: 1e-4},
		random: rand.New(rand.NewPCG(seed, 0)), say: func(string) {}, budget: budget,
	}
	winner, err := s.findWinner()
	if err != nil || m.runs > budget || m.runs < budget*3/4 {
		t.Fatalf("seed %d: %d runs of a budget of %d, error %v", seed, m.runs, budget, err)
	}
	for _, c := range s.candidates {
		if lacking([]*candidate{c}, problems[30:]) != 20 {
			t.Fatal("a race ran on a held-out problem")
		}
	}
	a, err := s.assess(winner, problems[30:])
	if err != nil {
		t.Fatal(err)
	}
	return winner.point, a
}

func (x point) or(parameter int, base float64) float64 {
	if x.sets(parameter) {
		return x[parameter]
	}
	return base
}

// planted is least, at 1, for share 0.7, weight 10 and the solver b with a memory of 14.
func planted(x point) float64 {
	distance := math.Pow(2*(x.or(share, 0.2)-0.7), 2) + math.Pow(math.Log10(x.or(weight, 0.01)/10)/4, 2)
	if x[solver] == 1 {
		return math.Exp(distance + math.Pow((x.or(memory, 1)-14)/20, 2))
	}
	return math.Exp(distance + 0.4)
}

func TestThePlantedSettingIsFound(t *testing.T) {
	var excess []float64
	idleMatters := 0
	for seed := range uint64(20) {
		x, a := tuneModel(t, seed, 3000, func(x point, noise *rand.Rand) ending {
			return ending{steps: planted(x) * math.Exp(0.05*noise.NormFloat64())}
		})
		if excess = append(excess, planted(x)-1); x[solver] != 1 || planted(x) > 1.1 || lead(a.balance) != 1 {
			t.Errorf("seed %d: the winner %v costs %.3f, with %+v", seed, x, planted(x), a.balance)
		}
		for _, without := range a.ablations {
			if without.parameter == idle && lead(without.balance) != 0 {
				idleMatters++
			} else if without.parameter != idle && lead(without.balance) != -1 {
				t.Errorf("seed %d: %s does not matter: %+v", seed, testSpace[without.parameter].Key, without.balance)
			}
		}
	}
	t.Logf("above the best cost: %.3f at the median, %.3f at most", stats.Median(excess), slices.Max(excess))
	if stats.Median(excess) > 0.02 || idleMatters > 3 {
		t.Errorf("the winners are %.3f above the best, and the idle key mattered %d times", stats.Median(excess), idleMatters)
	}
}

func TestNoiseIsNoGain(t *testing.T) {
	const seeds = 200
	for name, end := range map[string]func(point, *rand.Rand) ending{
		"costs": func(_ point, noise *rand.Rand) ending { return ending{steps: math.Exp(0.3 * noise.NormFloat64())} },
		"answers too": func(_ point, noise *rand.Rand) ending {
			return ending{steps: 0.2 + noise.ExpFloat64(), objective: float64(noise.IntN(5) / 4), failed: noise.IntN(5) == 0}
		},
	} {
		gains := 0
		for seed := range uint64(seeds) {
			if _, a := tuneModel(t, seed, 400, end); lead(a.balance) > 0 {
				gains++
			}
		}
		if t.Logf("%s: %d false gains in %d tunings", name, gains, seeds); gains > stats.Significance*seeds {
			t.Errorf("%s: that is above the level of the tests", name)
		}
	}
}

// The steps fall with the share, but beyond 0.5 the runs are cheap for a bad reason.
func TestFailuresAndWorseMinimaNeverWin(t *testing.T) {
	for name, spoil := range map[string]func(*rand.Rand) ending{
		"failure":        func(*rand.Rand) ending { return ending{steps: 0.01, failed: true} },
		"worse minimum":  func(*rand.Rand) ending { return ending{steps: 0.01, objective: 1} },
		"some failures":  func(noise *rand.Rand) ending { return ending{steps: 0.01, failed: noise.IntN(3) == 0} },
		"some are worse": func(noise *rand.Rand) ending { return ending{steps: 0.01, objective: float64(noise.IntN(3) / 2)} },
	} {
		for seed := range uint64(5) {
			x, a := tuneModel(t, seed, 2000, func(x point, noise *rand.Rand) ending {
				if x[share] > 0.5 {
					return spoil(noise)
				}
				return ending{steps: 1 - x.or(share, 0)}
			})
			if !(0.3 < x[share] && x[share] <= 0.5) || lead(a.balance) != 1 {
				t.Errorf("%s, seed %d: the winner is %v, with %+v", name, seed, x, a.balance)
			}
		}
	}
}

func TestAPluginAtTheTimeLimitNeitherWinsNorBlindsTheRace(t *testing.T) {
	for name, plugin := range map[string]func(*rand.Rand) ending{
		"cut short": func(*rand.Rand) ending { return ending{steps: 0.1, late: true} },
		"cheap, but often endless": func(noise *rand.Rand) ending {
			if noise.IntN(3) == 0 {
				return ending{steps: 1000, late: true}
			}
			return ending{steps: 0.5}
		},
	} {
		winner, a := tuneModel(t, 1, 3000, func(x point, noise *rand.Rand) ending {
			if x[solver] == 2 {
				return plugin(noise)
			}
			return ending{steps: planted(x)}
		})
		if winner[solver] == 2 || planted(winner) > 1.1 || lead(a.balance) != 1 {
			t.Errorf("%s: the winner is %v, with %+v", name, winner, a.balance)
		}
	}
}

func TestABetterMinimumWinsAtAnyCost(t *testing.T) {
	x, a := tuneModel(t, 1, 1000, func(x point, _ *rand.Rand) ending {
		if x[solver] == 2 {
			return ending{steps: 50, objective: -27.4}
		}
		return ending{steps: 1, objective: 65.6}
	})
	if x[solver] != 2 || lead(a.balance) != 1 || a.balance.Better != 20 || a.balance.SameValue != 0 {
		t.Errorf("the winner is %v, with %+v", x, a.balance)
	}
}

func TestTheBaseWinsATie(t *testing.T) {
	x, a := tuneModel(t, 1, 400, func(point, *rand.Rand) ending { return ending{steps: 1} })
	if len(testSpace.setting(x)) > 0 || lead(a.balance) != 0 {
		t.Errorf("the winner is %v, with %+v", x, a.balance)
	}
}

func TestALowerCostIsNoGainWithWorseAnswers(t *testing.T) {
	cheap := stats.Estimate{Value: 0.5, Low: 0.4, High: 0.6}
	for b, want := range map[report.Balance]int{
		{Ratio: cheap}: 1, {Ratio: cheap, Better: 1, Worse: 1}: 1, {Ratio: cheap, Worse: 1}: 0, {Ratio: cheap, Worse: 6}: -1,
	} {
		if lead(b) != want {
			t.Errorf("%+v: got %d, want %d", b, lead(b), want)
		}
	}
}

func TestPointsAreUniformAndStayInTheSpace(t *testing.T) {
	const draws = 12000
	random, small, memories := rand.New(rand.NewPCG(1, 1)), 0, map[float64]int{}
	for range draws {
		x := testSpace.near(testSpace.base(), focus{}, random)
		if x[weight] < 0.01 {
			small++
		}
		if x.sets(memory) {
			memories[x[memory]]++
		}
		y := testSpace.near(x, focus{spread: 0.4, keep: 0.5}, random)
		for i, p := range testSpace {
			if y.sets(i) != (i != memory || y[solver] == 1) || p.Choices == nil && (y[i] < p.From || y[i] > p.To) {
				t.Fatalf("drew %v", y)
			}
		}
	}
	if math.Abs(float64(small)/draws-0.25) > 0.02 || len(memories) != 20 || min(memories[1], memories[20]) < 150 {
		t.Errorf("%d weights are in the first quarter, and the memories are %v", small, memories)
	}
	if narrow := valueAt(experiment.Parameter{From: 0.9990, To: 0.9999}, 0.4); narrow != 0.99936 {
		t.Errorf("got %v", narrow)
	}
}
