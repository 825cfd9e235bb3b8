package tune

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/labrun-opt/labrun/internal/lab/experiment"
	"github.com/labrun-opt/labrun/internal/lab/report"
	"github.com/labrun-opt/labrun/internal/lab/report/compare"
	"github.com/labrun-opt/labrun/internal/lab/report/stats"
	"github.com/labrun-opt/labrun/internal/lab/store"
)

const (
	firstTest  = stats.FewestForInterval // problems before any candidate is dropped
	eliteCount = 3
	// A race has at least so many trials for each of its problems: enough for the base, the elites and as many others.
	leastField = 2 * (1 + eliteCount)
)

// candidate is a point with what is known of it.
type candidate struct {
	point  point
	name   string                // on the held-out problems
	race   int                   // the first that it ran in, from 1
	trials map[int]report.Trials // by problem
}

// track makes runs. All else in a tuning is a function of their results and the seed, which is why it resumes.
type track interface {
	// admits reports whether the components of a point go together.
	admits(point) bool
	// run gives each candidate the trials that it lacks on the problems.
	run(field []*candidate, problems []int) error
	cost() compare.Cost
}

// search is iterated racing. Its budget counts trials: all runs of one candidate on one problem.
type search struct {
	track
	space    space
	training []int
	criteria store.Criteria
	random   *rand.Rand
	say      func(string)

	budget, spent int
	candidates    []*candidate // the base, and then the others as they were drawn
	bySetting     map[string]*candidate
}

func raceCount(s space) int { return 2 + int(math.Log2(float64(s.dimension(-1, 0)))) }

func leastBudget(s space) int { return raceCount(s) * leastField * firstTest }

// findWinner returns the leader of the last race, which may be the base.
func (s *search) findWinner() (*candidate, error) {
	s.bySetting = map[string]*candidate{}
	base, races := s.candidateAt(s.space.base(), 1), raceCount(s.space)
	elites, length := []*candidate{base}, min(len(s.training), s.budget/races/leastField)
	// What the planned races leave over goes to further ones.
	for number := 1; number <= 2*races; number++ {
		problems := slices.Clone(s.training)
		s.random.Shuffle(len(problems), func(i, j int) { problems[i], problems[j] = problems[j], problems[i] })
		problems = problems[:length]
		seeded := append([]*candidate{base}, slices.DeleteFunc(slices.Clone(elites), func(c *candidate) bool { return c == base })...)
		allowance := (s.budget-s.spent)/max(1, races-number+1) - lacking(seeded, problems)
		if allowance < length {
			break
		}
		newcomers := s.draw(affordable(allowance, firstTest, length), elites, number, races)
		standings, err := s.race(seeded, newcomers, problems, allowance)
		if err != nil {
			return nil, err
		}
		elites = nil
		for _, standing := range standings[:min(eliteCount, len(standings))] {
			elites = append(elites, standing.candidate)
		}
		s.say(fmt.Sprintf("race %d: the best of %d settings on %d problems is %s", number, len(seeded)+len(newcomers), length, s.describe(elites[0])))
	}
	return elites[0], nil
}

// race runs the field on ever more problems, and drops the newcomers that trail the best seeded candidate or that the
// allowance cannot carry. The seeded ones run to the end, so that a few unlucky problems cannot undo earlier races.
// No newcomer sets the pace: one that is cheap and has not yet shown its failures would drive out all sound ones.
func (s *search) race(seeded, newcomers []*candidate, problems []int, allowance int) ([]standing, error) {
	for done, next := 0, firstTest; ; {
		field, stage := slices.Concat(seeded, newcomers), problems[done:next]
		allowance -= lacking(newcomers, stage)
		s.spent += lacking(field, stage)
		if err := s.run(field, stage); err != nil {
			return nil, err
		}
		standings := rank(field, problems[:next], s.cost(), s.criteria)
		if next == len(problems) {
			return standings, nil
		}
		// The stages grow, as each is one wait in a cluster's queue.
		done, next = next, min(len(problems), next+next/2)
		room := affordable(allowance, next-done, len(problems)-done)
		pace := standings[slices.IndexFunc(standings, func(s standing) bool { return slices.Contains(seeded, s.candidate) })]
		newcomers = nil
		for _, standing := range standings {
			if len(newcomers) < room && !slices.Contains(seeded, standing.candidate) && !standing.trails(pace) {
				newcomers = append(newcomers, standing.candidate)
			}
		}
	}
}

// affordable is how many candidates may run the next stage: all that can finish the rest of the race,
// or as many as use half of what is not needed for one to finish.
func affordable(allowance, stage, rest int) int {
	return max(allowance/rest, (allowance-rest)/(2*stage))
}

func lacking(field []*candidate, problems []int) (trials int) {
	for _, c := range field {
		for _, problem := range problems {
			if c.trials[problem] == nil {
				trials++
			}
		}
	}
	return trials
}

// draw returns fewer candidates than asked for if the space has no more. The first race looks everywhere, and
// at changes to the base in a few parameters. Later ones look ever closer to the elites, and most to the best.
func (s *search) draw(count int, elites []*candidate, race, races int) (drawn []*candidate) {
	const mostRefusals = 200 // in a row
	progress := min(1, float64(race-1)/float64(races-1))
	usual := focus{spread: 0.4 * math.Pow(0.2, progress), keep: 0.5 + 0.35*progress}
	for refusals := 0; len(drawn) < count && refusals < mostRefusals; refusals++ {
		f := usual
		if race == 1 && s.random.IntN(2) == 0 {
			f = focus{}
		}
		x := s.space.near(elites[min(s.random.IntN(len(elites)), s.random.IntN(len(elites)))].point, f, s.random)
		known := s.bySetting[s.key(x)]
		if known == s.candidates[0] || slices.Contains(elites, known) || slices.Contains(drawn, known) || !s.admits(x) {
			continue
		}
		drawn, refusals = append(drawn, s.candidateAt(x, race)), 0
	}
	return drawn
}

func (s *search) key(x point) string { return experiment.Describe(s.space.setting(x)) }

func (s *search) candidateAt(x point, race int) *candidate {
	key := s.key(x)
	if s.bySetting[key] == nil {
		s.bySetting[key] = &candidate{point: x, race: race, trials: map[int]report.Trials{}}
		s.candidates = append(s.candidates, s.bySetting[key])
	}
	return s.bySetting[key]
}

func (s *search) describe(c *candidate) string {
	if c == s.candidates[0] {
		return "the variant as it is"
	}
	return s.key(c.point)
}
