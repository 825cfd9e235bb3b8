package report

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/labrun-opt/labrun/internal/lab/report/compare"
	"github.com/labrun-opt/labrun/internal/lab/report/table"
	"github.com/labrun-opt/labrun/internal/lab/store"
)

func seedCell(seed uint64) table.Cell {
	digits := strconv.FormatUint(seed, 10)
	return table.Cell{Shown: digits, Exact: digits}
}

// runsTable has a row for each of s.Runs.
func (s *study) runsTable() *table.Table {
	problems := map[*store.Problem]*problem{}
	for _, p := range s.problems {
		problems[p.Problem] = p
	}
	t := &table.Table{
		Header:      []string{"collection", "problem", "variant", "outcome", "reason", "status", "flags", "seed", "repeat", "objective", "KKT error", "steps", "seconds", "MiB"},
		TextColumns: 7,
	}
	for i := range s.Runs {
		run := &s.Runs[i]
		var steps, memory table.Cell
		if run.Seconds.IsFinite() {
			steps = costCell(compare.Steps, compare.Steps.Of(run))
		}
		if run.PeakMemory > 0 {
			memory = table.Number(float64(run.PeakMemory) / (1 << 20))
		}
		t.Add(table.Text(run.Problem.Collection), table.Text(run.Problem.Name), table.Text(run.Variant.Name), table.Text(outcome(run)), table.Text(s.reason(run, problems[run.Problem])),
			table.Text(run.Verdict()), table.Text(run.FlagList()), seedCell(run.Seed), table.Count(run.Repeat),
			table.Formatted("%.8g", float64(run.Objective)), table.Formatted("%.1e", float64(run.KKTError)), steps, table.Number(float64(run.Seconds)), memory)
	}
	return t
}

// variantsTable says what each variant is.
func (s *study) variantsTable() *table.Table {
	t := &table.Table{Caption: "The variants. The result of each run holds all its options as they were resolved.", Header: []string{"variant", "preset", "settings", "programs", "label"}, TextColumns: 5}
	kernels := map[*store.Variant]map[string]bool{}
	for i := range s.Runs {
		if run := &s.Runs[i]; run.BLASKernel != "" {
			if kernels[run.Variant] == nil {
				kernels[run.Variant] = map[string]bool{}
			}
			kernels[run.Variant][run.BLASKernel] = true
		}
	}
	for _, v := range s.variants {
		var programs []string
		for _, program := range v.Programs {
			programs = append(programs, describeProgram(program))
		}
		for _, kernel := range slices.Sorted(maps.Keys(kernels[v])) {
			programs = append(programs, "OpenBLAS with its "+kernel+" kernels")
		}
		settings := slices.Clone(v.Settings)
		if v.Starts > 1 {
			settings = append(settings, fmt.Sprintf("starts=%d", v.Starts))
		}
		if v.StartFile != "" {
			settings = append(settings, "start_file="+v.StartFile)
		}
		for _, name := range slices.Sorted(maps.Keys(v.Options)) {
			settings = append(settings, name+"="+v.Options[name])
		}
		var shown table.Cell
		if v.Label != "" {
			shown = table.Cell{Shown: v.Label, Label: labelOf(v)}
		}
		t.Add(table.Text(v.Name), table.Text(v.Preset), table.Text(strings.Join(settings, " ")), table.Text(strings.Join(programs, ", ")), shown)
	}
	return t
}

func describeProgram(p store.Program) string {
	return fmt.Sprintf("%s (SHA-256 %.12s)", strings.TrimSpace(p.Name+" "+p.Version), p.SHA256)
}
