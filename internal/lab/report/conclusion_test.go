package report

import (
	"fmt"
	"strings"
	"testing"

	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/internal/command/record"
)

func TestTheConclusion(t *testing.T) {
	for _, c := range []struct {
		runs string // of a and b on each problem, with | between problems
		want []string
	}{
		{"2:9 1:9|2:9 1:9|3:9 1:9|2:9 1:9|4:9 1:9", []string{"b is best by time, and its lead over the runner-up, a, is significant. Each of the two solves 5 of 5", "times the seconds (significant)"}},
		{"2:9 1:9|1:9 2:9|3:9 1:9|1:9 2:9|2:9 1:9", []string{"b comes first by time, but its lead over the runner-up, a, is not significant."}},
		{"9:9 1:9", []string{"is not significant", "0.111 times the seconds (too few problems to test)"}},
		{strings.Repeat("9:9:1 1:1:2|", 5) + "9:9 stalled", []string{"a is best by the problems solved", "6 of 6 problems at the best value", "better answer on 6 problems, and b on 0 (sign test, p = 0.031)"}},
		{strings.Repeat("9:9 1:1|", 5) + "9:9 stalled", []string{"a comes first by the problems solved, but", "(sign test, p = 1)", "b has the lowest mean of seconds"}},
		{"9:9:1 1:1:2", []string{"a comes first by the values reached, but"}},
		{"1:9 1:9", []string{"a and b tie"}},
		{"1:9 2:9|1:9 unsupported", []string{"The ranking covers only 1 of the 2 problems"}},
		{"stalled lax", []string{"No variant is best"}},
	} {
		text := "a b"
		for i, runs := range strings.Split(c.runs, "|") {
			text += fmt.Sprintf("\n s/p%d 0 %s", i, runs)
		}
		s, err := newStudy(tabled(t, text), Options{})
		must(t, err)
		says(t, strings.Join(s.scopes[0].conclusion(), " "), c.want...)
		says(t, s.summary(nil), c.want...)
	}
}

func TestTheConclusionNamesThoseThatItCannotRank(t *testing.T) {
	s, err := newStudy(tabled(t, "a b peer\n s/p 0 1:9 1:20 1:0"), Options{Costs: []string{"steps"}})
	must(t, err)
	says(t, strings.Join(s.scopes[0].conclusion(), " "), "a comes first by steps", "Not ranked, for want of results by steps: peer.")
}

func TestALowerCostIsNoSignificantLeadWithWorseAnswers(t *testing.T) {
	text := "quick sound peer"
	for i := range 6 { // the peer keeps the failures of quick out of the ranking
		text += fmt.Sprintf("\n s/p%d 0 1:9 2:9 9:9\n s/q%[1]d 0 stalled 2:9 unsupported", i)
	}
	s, err := newStudy(tabled(t, text), Options{})
	must(t, err)
	says(t, strings.Join(s.scopes[0].conclusion(), " "), "the runner-up, sound, is not significant", "and sound on 6")
}

func TestAPeerThatTakesOneCollectionDoesNotWinThemAll(t *testing.T) {
	page := write(t, tabled(t, "a b peer\n lmi/p 0 2:9 3:9 1:9\n bmi/q 0 2:9 1:9 unsupported"), Options{}).read(PageFile)
	_, opening, _ := strings.Cut(page, `class="conclusion" data-collection=""`)
	opening, _, _ = strings.Cut(opening, "</div>")
	says(t, opening, "On lmi:</span> <strong>peer comes first", "On bmi:</span> <strong>b comes first")
}

func TestFailuresAreExplainedWithTheirNumbers(t *testing.T) {
	results := tabled(t, "a b c d e f\n s/p 0 lax 10:70 memory_limit error 1:9 1:9")
	runs := results.Runs
	runs[0].Errors.Feasibility = runs[0].KKTError
	runs[1].Status, runs[1].KKTError, runs[1].Times = core.TimeLimit, 0.5, []record.Timing{{Transport: 8}}
	runs[2].PeakMemory, results.Limits.Memory = 300<<20, 256<<20
	runs[3].Message = "no such file\ntraceback"
	runs[4].Status, runs[4].Proof, runs[4].KKTError = core.Infeasible, core.LocalProof, 1
	runs[5].Refuted, runs[5].Message = true, "the loop is unstable"
	results.Judge()
	write(t, results, Options{}).expect("tables/failures.csv", "reason",
		row{"It reported success after 1 step. Its KKT error is 0.01, in feasibility, and at most 1e-05 counts as solved."},
		row{"It met the time limit of 10 s after 70 steps. Transport to plugins took 8 s. Its KKT error is 0.5, and at most 1e-05 counts as solved."},
		row{"It took 300 MiB, and the limit is 256 MiB."},
		row{"It broke down: no such file."},
		row{"It found the problem infeasible after 9 steps, but its result holds no checked certificate of that."},
		row{"Its KKT error of 1.0e-07 would do, but its point fails a further test: the loop is unstable."})
}
