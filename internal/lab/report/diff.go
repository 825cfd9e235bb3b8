package report

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/labrun-opt/labrun/internal/command/record"
	"github.com/labrun-opt/labrun/internal/lab/report/compare"
	"github.com/labrun-opt/labrun/internal/lab/report/table"
	"github.com/labrun-opt/labrun/internal/lab/store"
)

// Tolerances are the factors by which a cost may change on a problem without remark. With 0 it is not judged.
type Tolerances struct{ Time, Steps float64 }

// A change no larger than these is passed over, however large a part of a small cost it is.
const (
	noiseSeconds = 0.1
	noiseSteps   = 2
)

// Difference is what changed from one results folder to another.
type Difference struct {
	criteria store.Criteria
	checks   []costCheck
	changes  []change
	totals   table.Table
	notes    []string
	compared int // trials
}

type costCheck struct {
	compare.Cost
	factor, noise float64
}

type change struct {
	worse                  bool
	variant, problem, what string
	before, after          string
}

// Diff sets the runs of after against those of before that have the same variant's name, problem and seed.
// It judges after anew by the tolerances of before, so that a looser judge cannot hide a regression.
func Diff(before, after *store.Results, tolerances Tolerances) (*Difference, error) {
	d := &Difference{
		criteria: before.Solved,
		totals:   table.Table{Header: []string{"variant", "compared", "solved before", "solved now", "time ratio", "steps ratio"}, TextColumns: 1},
	}
	if after.Solved != before.Solved {
		d.note("The folders have different tolerances. Both are judged by the first one's: %g on the KKT error, %g on the objective.", before.Solved.KKT, before.Solved.Objective)
		after.Solved = before.Solved
		after.Judge()
	}
	if after.Limits != before.Limits {
		d.note("The folders have different limits on time, memory or threads.")
	}
	if damaged := slices.Concat(before.Damaged, after.Damaged); len(damaged) > 0 {
		d.note("%s could not be read. The first: %v", count(len(damaged), "stored result"), damaged[0])
	}
	if alike := d.compareConditions(before, after); tolerances.Time > 0 && !slices.Equal(processors(before), processors(after)) {
		d.note("The runs were made on different processors, so times are not judged.")
	} else if tolerances.Time > 0 && alike {
		d.checks = append(d.checks, costCheck{compare.Time, tolerances.Time, noiseSeconds})
	}
	if tolerances.Steps > 0 {
		d.checks = append(d.checks, costCheck{compare.Steps, tolerances.Steps, noiseSteps})
	}

	problems := d.matchProblems(gather(before), gather(after))
	variants := matchByKey(d, "variants", pointers(before.Variants), pointers(after.Variants), func(v *store.Variant) string { return v.Name },
		func(a, b *store.Variant) bool { return maps.Equal(a.ProblemOptions, b.ProblemOptions) })
	for _, v := range variants {
		d.compareVariant(v, problems)
	}
	if d.compared == 0 {
		return nil, errors.New(strings.Join(append([]string{"the folders have no finished run with the same variant, problem and seed"}, d.notes...), "\n"))
	}
	return d, nil
}

func (d *Difference) note(format string, args ...any) {
	d.notes = append(d.notes, fmt.Sprintf(format, args...))
}

// both is a thing as each folder has it.
type both[T any] struct{ before, after T }

func (d *Difference) matchProblems(before, after []*problem) []both[*problem] {
	return matchByKey(d, "problems", before, after, (*problem).title, func(a, b *problem) bool { return a.SHA256 == b.SHA256 })
}

// matchByKey notes what is in one folder only, or stands for other problems in each.
func matchByKey[T any](d *Difference, kind string, before, after []T, key func(T) string, same func(a, b T) bool) (matched []both[T]) {
	added := map[string]T{}
	for _, item := range after {
		added[key(item)] = item
	}
	var removed, changed []string
	for _, item := range before {
		switch other, found := added[key(item)]; {
		case !found:
			removed = append(removed, key(item))
		case !same(item, other):
			changed = append(changed, key(item))
		default:
			matched = append(matched, both[T]{item, other})
		}
		delete(added, key(item))
	}
	for i, names := range [][]string{removed, slices.Sorted(maps.Keys(added)), changed} {
		if len(names) > 0 {
			d.note("Not compared, %s %s: %s.", kind, []string{"only in the first folder", "only in the second folder", "whose problem data or options changed"}[i], listSome(names))
		}
	}
	return matched
}

func (d *Difference) compareVariant(v both[*store.Variant], problems []both[*problem]) {
	var duels []duel
	unmatched := 0
	for _, p := range problems {
		var matches duel
		for _, in := range p.before.instances {
			m, place := match{other: in.trials[v.before]}, change{variant: v.before.Name, problem: p.before.title()}
			if at := p.after.find(in.seed); at >= 0 {
				m.own = p.after.instances[at].trials[v.after]
			}
			if p.before.seeded() {
				place.problem += fmt.Sprintf(", seed %d", in.seed)
			}
			switch {
			case len(m.other) == 0 || m.other.unsupported() && m.own.unsupported():
			case len(m.own) == 0 || m.other.pending():
				unmatched++
			default:
				d.compareTrials(place, m.other, m.own)
				matches = append(matches, m)
			}
		}
		duels = append(duels, matches)
	}
	if unmatched > 0 {
		d.note("Not compared, for want of a first result or of the same seed: %s of %s.", count(unmatched, "instance"), v.before.Name)
	}
	all := slices.Concat(duels...)
	d.compared += len(all)
	now, earlier := all.solved()
	d.totals.Add(table.Text(v.before.Name), table.Count(len(all)), table.Count(earlier), table.Count(now),
		estimateCell(pair(duels, compare.Time, d.criteria).ratio), estimateCell(pair(duels, compare.Steps, d.criteria).ratio))
}

func (d *Difference) compareTrials(place change, before, after trial) {
	record := func(worse bool, what, earlier, now string) {
		place.worse, place.what, place.before, place.after = worse, what, earlier, now
		d.changes = append(d.changes, place)
	}
	if was, is := before.standing(), after.standing(); was != is {
		record(is < was, "outcome", before.describe(), after.describe())
		return
	}
	if !before.solved() || !after.solved() {
		return
	}
	if was, is := before.answer(), after.answer(); was.Proved() != is.Proved() {
		record(is.Gap(was) > 0, "outcome", was.Verdict(), is.Verdict())
	} else if gap := is.Gap(was); math.Abs(gap) > d.criteria.Objective {
		record(gap > 0, "objective", fmt.Sprintf("%.8g", was.Objective), fmt.Sprintf("%.8g", is.Objective))
	}
	for _, check := range d.checks {
		if was, is := before.cost(check.Cost), after.cost(check.Cost); max(was, is) > max(check.factor*min(was, is), min(was, is)+check.noise) {
			record(is > was, check.Unit, costCell(check.Cost, was).Shown, costCell(check.Cost, is).Shown)
		}
	}
}

// standing ranks outcomes.
type standing int

const (
	noResult standing = iota // a check that did not run has not passed
	wrongAnswer
	noAnswer
	unconfirmedAnswer // infeasible or unbounded, which no judge or reference confirms
	rightAnswer
)

// standing is that of the worst repeat.
func (t trial) standing() standing { return standingOf(t.worst()) }

func (t trial) worst() *store.Run {
	return slices.MinFunc(t, func(a, b *store.Run) int { return cmp.Compare(standingOf(a), standingOf(b)) })
}

func standingOf(run *store.Run) standing {
	noOptimum := record.DeniesOptimum(run.Status)
	switch {
	case run.Status == store.NotRun:
		return noResult
	case slices.Contains(run.Flags, store.FalseClaim) || slices.Contains(run.Flags, store.ContradictsStatus):
		return wrongAnswer
	case run.Solved || noOptimum && run.Reference() != nil:
		return rightAnswer
	case noOptimum:
		return unconfirmedAnswer
	}
	return noAnswer
}

func (t trial) describe() string {
	if slices.Contains(t.worst().Flags, store.ContradictsStatus) {
		return outcome(t.worst()) + ", against the reference"
	}
	return outcome(t.worst())
}

// Regressions is the number of changes for the worse.
func (d *Difference) Regressions() (n int) {
	for _, c := range d.changes {
		if c.worse {
			n++
		}
	}
	return n
}

// String returns the changes, the worse ones first, and the totals, for a terminal.
func (d *Difference) String() string {
	var b strings.Builder
	t := table.Table{Header: []string{"change", "variant", "problem", "in", "before", "now"}, TextColumns: 4}
	for _, word := range []string{"worse", "better"} {
		for _, c := range d.changes {
			if c.worse == (word == "worse") {
				t.Add(table.Text(word), table.Text(c.variant), table.Text(c.problem), table.Text(c.what), table.Text(c.before), table.Text(c.after))
			}
		}
	}
	if len(t.Rows) > 0 {
		fmt.Fprintln(&b, &t)
	}
	fmt.Fprintln(&b, &d.totals)
	writeLines(&b, d.notes...)
	fmt.Fprintf(&b, "%s, %s\n", count(d.Regressions(), "regression"), count(len(d.changes)-d.Regressions(), "improvement"))
	return b.String()
}
