package report

import (
	"fmt"
	"path"
	"slices"

	"github.com/labrun-opt/labrun/internal/lab/report/compare"
	"github.com/labrun-opt/labrun/internal/lab/store"
	"github.com/labrun-opt/labrun/internal/text/safetext"
)

// scope compares the variants on one collection, or on all.
type scope struct {
	*study
	collection string // empty for all
	members    []*problem

	// Every one of the rivals has a result on every one of the shared instances.
	rivals []*store.Variant
	shared []instance
	best   []map[*store.Variant]bool // atBest of the rivals, for each shared instance
	common []instance                // those on which all of them are
	notes  []string                  // on what that leaves out

	fields   map[string]field // by the name of the cost
	pairings map[pairingKey]pairing
}

type pairingKey struct {
	variant, other *store.Variant
	cost           string
}

// newScope never charges a variant for a run that was not made: it leaves the instance out for everybody.
func (s *study) newScope(collection string, members []*problem) *scope {
	sc := &scope{study: s, collection: collection, members: members, fields: map[string]field{}, pairings: map[pairingKey]pairing{}}
	var instances []instance
	for _, p := range members {
		instances = append(instances, p.instances...)
	}
	var absent []*store.Variant
	for _, v := range s.variants {
		if slices.ContainsFunc(instances, func(in instance) bool { return in.trials[v].counts() }) {
			sc.rivals = append(sc.rivals, v)
		} else {
			absent = append(absent, v)
		}
	}
	if len(sc.rivals) == 0 {
		sc.notes = []string{"There is no result to compare yet."}
		return sc
	}
	if len(absent) > 0 {
		sc.notes = append(sc.notes, "Left out, having no result on any of these problems: "+listTitles(absent)+".")
	}
	var unmatched, pending, unsupported int
	for _, in := range instances {
		switch {
		case sc.anyRival(in, func(t trial) bool { return len(t) == 0 }):
			unmatched++
		case sc.anyRival(in, trial.unsupported):
			unsupported++
		case sc.anyRival(in, trial.pending):
			pending++
		default:
			sc.shared, sc.best = append(sc.shared, in), append(sc.best, s.atBest(in, sc.rivals))
		}
	}
	sc.noteLeftOut(unmatched, "the variants do not all have the same seeds")
	sc.noteLeftOut(unsupported, "a solver does not take problems of that kind")
	sc.noteLeftOut(pending, "a variant has no result there yet")
	sc.common = sc.allAtBest(sc.rivals)
	for _, m := range s.costs {
		sc.fields[m.Name] = sc.newField(m)
	}
	if served := slices.DeleteFunc(slices.Clone(sc.rivals), func(v *store.Variant) bool { return v.Baseline || len(v.Programs) == 0 }); len(served) > 0 {
		sc.notes = append(sc.notes, "The times of "+listTitles(served)+" include starting and calling a plugin; net seconds and steps do not.")
	}
	return sc
}

func (sc *scope) anyRival(in instance, is func(trial) bool) bool {
	return slices.ContainsFunc(sc.rivals, func(v *store.Variant) bool { return is(in.trials[v]) })
}

func (sc *scope) noteLeftOut(n int, reason string) {
	if n > 0 {
		sc.notes = append(sc.notes, fmt.Sprintf("The means and figures leave out %s for all variants, as %s.", count(n, sc.noun()), reason))
	}
}

// folder holds the scope's files, within those of the tables and of the figures.
func (sc *scope) folder() string {
	if sc.collection == "" {
		return ""
	}
	return path.Join("collections", safetext.FileName(sc.collection))
}

// runs yields the runs on the scope's problems, also those of variants that were not chosen.
func (sc *scope) runs(yield func(*store.Run) bool) {
	for i := range sc.Runs {
		if run := &sc.Runs[i]; (sc.collection == "" || run.Problem.Collection == sc.collection) && !yield(run) {
			return
		}
	}
}

// instances yields all of the scope's, shared or not, with their problems.
func (sc *scope) instances(yield func(*problem, instance) bool) {
	for _, p := range sc.members {
		for _, in := range p.instances {
			if !yield(p, in) {
				return
			}
		}
	}
}

func (sc *scope) seeded() bool { return slices.ContainsFunc(sc.members, (*problem).seeded) }

// noun is the word for an instance.
func (sc *scope) noun() string {
	if sc.seeded() {
		return "instance"
	}
	return "problem"
}

func (sc *scope) solvedBy(v *store.Variant) (n int) {
	for _, in := range sc.shared {
		if in.trials[v].solved() {
			n++
		}
	}
	return n
}

// atBest marks the variants that solved an instance at a value that none of the others beat.
func (s *study) atBest(in instance, variants []*store.Variant) map[*store.Variant]bool {
	leaders := map[string]trial{} // for each form of the problem
	for _, v := range variants {
		if t, leader := in.trials[v], leaders[v.Form()]; t.solved() && (leader == nil || t.answer().Gap(leader.answer()) < 0) {
			leaders[v.Form()] = t
		}
	}
	best := map[*store.Variant]bool{}
	for _, v := range variants {
		best[v] = compare.Answers(in.trials[v], leaders[v.Form()], s.Solved).Ground == compare.ByCost
	}
	return best
}

// allAtBest returns the shared instances that all the variants solved at the same value.
func (sc *scope) allAtBest(variants []*store.Variant) []instance {
	return slices.DeleteFunc(slices.Clone(sc.shared), func(in instance) bool {
		best := sc.atBest(in, variants)
		return slices.ContainsFunc(variants, func(v *store.Variant) bool { return !best[v] })
	})
}

// duels sets two variants against each other wherever both have results.
func (sc *scope) duels(v, other *store.Variant) (duels []duel) {
	for _, p := range sc.members {
		if d := p.duel(v, other); len(d) > 0 {
			duels = append(duels, d)
		}
	}
	return duels
}

// pairing is kept, as its bootstrap is the dearest step of a report.
func (sc *scope) pairing(v, other *store.Variant, m compare.Cost) pairing {
	key := pairingKey{v, other, m.Name}
	if _, known := sc.pairings[key]; !known {
		sc.pairings[key] = pair(sc.duels(v, other), m, sc.Solved)
	}
	return sc.pairings[key]
}
