package report

import (
	"cmp"
	"fmt"
	"path"
	"slices"

	"github.com/labrun-opt/labrun/core/registry"
	"github.com/labrun-opt/labrun/internal/lab/report/compare"
	"github.com/labrun-opt/labrun/internal/lab/report/figure"
	"github.com/labrun-opt/labrun/internal/lab/store"
)

// mostDrawn is the number of lines that a reader can still follow in one figure.
const mostDrawn = 10

// study is a results folder with the reader's choices.
type study struct {
	*store.Results
	variants  []*store.Variant // those chosen
	reference *store.Variant
	drawn     []*store.Variant // those in the figures
	problems  []*problem
	curves    map[*problem]bool // those whose convergence gets a figure
	plots     []string          // what further such figures show

	costs  []compare.Cost // the first decides
	unmet  []string       // what the experiment file asks of the report in vain
	scopes []*scope       // everything, and then each collection if there are several
}

func newStudy(results *store.Results, options Options) (*study, error) {
	s := &study{Results: results, problems: gather(results)}
	if err := cmp.Or(s.chooseVariants(options), s.chooseCosts(options), s.chooseCurves(options.Curves), s.choosePlots(options.Plots)); err != nil {
		return nil, BadOption{err}
	}
	s.scopes = []*scope{s.newScope("", s.problems)}
	if collections := groupBy(s.problems, func(p *problem) string { return p.Collection }); len(collections) > 1 {
		for _, members := range collections {
			s.scopes = append(s.scopes, s.newScope(members[0].Collection, members))
		}
	}
	s.chooseDrawn()
	return s, nil
}

// telling returns the scope of all collections, unless a solver takes only some of them. The
// comparison over all then covers only those, so each collection must speak for itself.
func (s *study) telling() []*scope {
	if slices.ContainsFunc(s.scopes[1:], func(sc *scope) bool { return len(sc.rivals) > 0 && len(sc.rivals) < len(s.scopes[0].rivals) }) {
		return s.scopes[1:]
	}
	return s.scopes[:1]
}

// chooseCosts adds time and steps to those asked for, and the time without transport if there was any.
func (s *study) chooseCosts(options Options) error {
	names := options.Costs
	if len(names) == 0 {
		names = s.Report.Costs
	}
	names = append(slices.Clone(names), compare.Time.Name, compare.Steps.Name)
	if slices.ContainsFunc(s.Runs, func(run store.Run) bool { return run.Transport() > 0 && slices.Contains(s.variants, run.Variant) }) {
		names = append(names, compare.NetTime.Name)
	}
	for i, name := range names {
		switch m, err := compare.CostNamed(name, s.Runs); {
		case err != nil && len(options.Costs) > 0:
			return err
		case err != nil:
			s.unmet = append(s.unmet, fmt.Sprintf("A cost of the experiment file is left out: %v.", err))
		case slices.Index(names, name) == i:
			if m.Timed {
				m.Shift = cmp.Or(options.Shift.Seconds(), m.Shift)
			}
			s.costs = append(s.costs, m)
		}
	}
	return nil
}

func (s *study) chooseVariants(options Options) error {
	all := pointers(s.Variants)
	s.variants = all
	if len(options.Variants) > 0 {
		chosen, err := choose("variant", all, options.Variants, func(v *store.Variant) []string { return []string{v.Name, v.Group} })
		if err != nil {
			return err
		}
		s.variants = slices.DeleteFunc(slices.Clone(all), func(v *store.Variant) bool { return !chosen[v] && v.Name != options.Reference })
	}
	at := slices.Index(namesOf(s.variants), cmp.Or(options.Reference, s.variants[0].Name))
	if at < 0 {
		return registry.Unknown("variant", options.Reference, namesOf(all))
	}
	s.reference = s.variants[at]
	return nil
}

func (s *study) chooseCurves(patterns []string) (err error) {
	if len(patterns) == 0 && len(s.problems) <= MostCurves {
		s.curves = map[*problem]bool{}
		for _, p := range s.problems {
			s.curves[p] = true
		}
		return nil
	}
	s.curves, err = choose("problem", s.problems, patterns, func(p *problem) []string { return []string{p.Name, p.title()} })
	return err
}

func (s *study) choosePlots(names []string) error {
	if s.plots = names; len(names) == 0 {
		s.plots = s.Report.Plots
	}
	known := store.PlotNames(s.Runs)
	for _, name := range s.plots {
		switch {
		case slices.Contains(known, name):
		case len(names) > 0:
			return registry.Unknown("plot", name, known)
		default:
			s.unmet = append(s.unmet, fmt.Sprintf("A plot of the experiment file is left out: %v.", registry.Unknown("plot", name, known)))
		}
	}
	return nil
}

// choose returns the items with a name that equals or matches a pattern. Equality comes first,
// as the names of a grid's points have brackets. A pattern that finds nothing is an error.
func choose[T comparable](kind string, items []T, patterns []string, names func(T) []string) (map[T]bool, error) {
	chosen := map[T]bool{}
	for _, pattern := range patterns {
		var known []string
		found := false
		for _, item := range items {
			known = append(known, names(item)[0])
			for _, name := range names(item) {
				if matches, _ := path.Match(pattern, name); name == pattern || matches {
					chosen[item], found = true, true
				}
			}
		}
		if !found {
			return nil, registry.Unknown(kind, pattern, known)
		}
	}
	return chosen, nil
}

// chooseDrawn keeps the reference, then the baselines, then those that solve most, and among equals the fastest.
func (s *study) chooseDrawn() {
	solved, seconds := map[*store.Variant]int{}, map[*store.Variant]float64{}
	for i := range s.Runs {
		if run := &s.Runs[i]; run.Solved {
			solved[run.Variant]++
			seconds[run.Variant] += float64(run.Seconds)
		}
	}
	class := func(v *store.Variant) int { return slices.Index([]bool{v == s.reference, v.Baseline, true}, true) }
	ranked := slices.SortedStableFunc(slices.Values(s.variants), func(a, b *store.Variant) int {
		return cmp.Or(class(a)-class(b), solved[b]-solved[a], cmp.Compare(seconds[a], seconds[b]))
	})
	ranked = ranked[:min(len(ranked), mostDrawn)]
	s.drawn = slices.DeleteFunc(slices.Clone(s.variants), func(v *store.Variant) bool { return !slices.Contains(ranked, v) })
}

// style is the same for a variant in every figure.
func (s *study) style(v *store.Variant) figure.Style {
	if i := slices.Index(s.drawn, v); i >= 0 {
		return figure.Style(i)
	}
	return figure.Style(len(s.drawn) + slices.Index(s.variants, v))
}

func pointers(variants []store.Variant) (all []*store.Variant) {
	for i := range variants {
		all = append(all, &variants[i])
	}
	return all
}

// groupBy keeps the order in which the keys first appear.
func groupBy[T any](items []T, key func(T) string) (groups [][]T) {
	places := map[string]int{}
	for _, item := range items {
		at, seen := places[key(item)]
		if !seen {
			at, places[key(item)], groups = len(groups), len(groups), append(groups, nil)
		}
		groups[at] = append(groups[at], item)
	}
	return groups
}
