package report

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/labrun-opt/labrun/internal/lab/store"
)

// warnings say what could make any of the comparisons mislead.
func (s *study) warnings() (warnings []string) {
	machines, versions := processors(s.Results), s.Distinct(func(run *store.Run) string { return run.Labrun })
	if len(machines) > 1 {
		warnings = append(warnings, "The runs were made on different processors, so their times may not be comparable: "+strings.Join(machines, "; ")+".")
	}
	if len(versions) > 1 {
		warnings = append(warnings, "The runs were made by different versions of labrun: "+strings.Join(versions, "; ")+".")
	}
	if len(s.Damaged) > 0 {
		warnings = append(warnings, fmt.Sprintf("%s could not be read, and counted as not run. The first: %v", count(len(s.Damaged), "stored result"), s.Damaged[0]))
	}
	changed := slices.DeleteFunc(slices.Clone(s.variants), func(v *store.Variant) bool { return maps.Equal(v.ProblemOptions, s.reference.ProblemOptions) })
	if len(changed) > 0 {
		warnings = append(warnings, fmt.Sprintf("These have other problem options than %s, so they solve another form of each problem, and their values are not compared with its: %s.", titleOf(s.reference), listTitles(changed)))
	}
	return slices.Concat(warnings, s.conditionWarnings(), s.unmet, s.solverWarnings(), s.modelWarnings())
}

// solverWarnings gives each once, with the variants and problems that met it.
func (s *study) solverWarnings() (warnings []string) {
	variants, problems := map[string][]string{}, map[string][]string{}
	add := func(lists map[string][]string, warning, name string) {
		if !slices.Contains(lists[warning], name) {
			lists[warning] = append(lists[warning], name)
		}
	}
	for i := range s.Runs {
		if run := &s.Runs[i]; slices.Contains(s.variants, run.Variant) {
			for _, warning := range run.SolverWarnings {
				add(variants, warning, titleOf(run.Variant))
				add(problems, warning, run.Problem.Name)
			}
		}
	}
	const most = 10
	for _, warning := range slices.Sorted(maps.Keys(variants)) {
		if len(warnings) == most {
			return append(warnings, fmt.Sprintf("Only %d of the solver's %d warnings are listed; %s has all.", most, len(variants), store.SummaryFile))
		}
		warnings = append(warnings, fmt.Sprintf("In %s, on %s (%s): %s.",
			listSome(variants[warning]), count(len(problems[warning]), "problem"), listSome(problems[warning]), strings.TrimSuffix(warning, ".")))
	}
	return warnings
}

// modelWarnings gives each once, however many runs met it.
func (s *study) modelWarnings() []string {
	const most = 10
	seen := map[string]bool{}
	for i := range s.Runs {
		for _, warning := range s.Runs[i].Warnings {
			seen["warning: "+warning] = true
		}
	}
	warnings := slices.Sorted(maps.Keys(seen))
	if len(warnings) > most {
		return append(warnings[:most], fmt.Sprintf("Only %d of the %d warnings about models are listed; labrun solve prints all those of a model.", most, len(seen)))
	}
	return warnings
}

func processors(results *store.Results) []string {
	return results.Distinct(func(run *store.Run) string { return processor(run.Machine) })
}

func processor(m store.Machine) string { return cmp.Or(m.CPU, m.OS+"/"+m.Arch) }
