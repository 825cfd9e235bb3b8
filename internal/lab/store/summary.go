package store

import (
	"encoding/csv"
	"io"
	"maps"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/labrun-opt/labrun/internal/command/record"
	"github.com/labrun-opt/labrun/internal/text/safetext"
	"github.com/labrun-opt/labrun/problems/textfile"
)

// WriteSummary replaces summary.csv, which has a row for each run, whatever its outcome.
func (r *Results) WriteSummary() error {
	return textfile.Write(filepath.Join(r.Dir, SummaryFile), r.Summarise)
}

// Summarise writes what summary.csv holds.
func (r *Results) Summarise(w io.Writer) error { return csv.NewWriter(w).WriteAll(r.rows()) }

// rows begins with the header.
func (r *Results) rows() [][]string {
	rows := [][]string{{
		"variant", "collection", "problem", "status", "solved", "objective", "kkt_error",
		"outer_iterations", "newton_steps", "seconds", "method", "threads", "message", "folder", "starts", "retries",
		"repeat", "seed", "flags", "reference", "solve_seconds", "cpu_seconds", "peak_memory_bytes", "warnings",
	}}
	counters := CounterNames(r.Runs)
	for _, name := range counters {
		rows[0] = append(rows[0], safetext.Cell(name))
	}
	rows[0] = append(rows[0], "proof", "variables", "constraints", "blocks", "matrix_order", "transport_seconds", "jobs")
	keys := r.gridKeys()
	for _, key := range keys {
		rows[0] = append(rows[0], safetext.Cell("grid."+key))
	}
	for i := range r.Runs {
		run := &r.Runs[i]
		rows = append(rows, slices.Concat(r.row(run), counterCells(run.Counters, counters), []string{safetext.Cell(string(run.Proof))},
			shapeCells(run.Shape), []string{transportCell(run), run.JobsLabel()}, gridCells(run.Variant, keys)))
	}
	return rows
}

// CounterNames lists the counts, and then all that any component recorded.
func CounterNames(runs []Run) []string {
	recorded := record.Counters{}
	for i := range runs {
		maps.Copy(recorded, runs[i].Counters)
	}
	maps.DeleteFunc(recorded, func(name string, _ record.Number) bool { return slices.Contains(record.Counts, name) })
	return slices.Concat(record.Counts, slices.Sorted(maps.Keys(recorded)))
}

func counterCells(counters record.Counters, names []string) []string {
	cells := make([]string, len(names))
	for i, name := range names {
		if value, has := counters[name]; has && slices.Contains(record.Counts, name) {
			cells[i] = strconv.FormatFloat(float64(value), 'f', 0, 64)
		} else if has {
			cells[i] = value.Cell()
		}
	}
	return cells
}

func shapeCells(s Shape) []string {
	if s == (Shape{}) {
		return make([]string, 4)
	}
	return []string{strconv.Itoa(s.Variables), strconv.Itoa(s.Constraints), strconv.Itoa(s.Blocks), strconv.Itoa(s.Order)}
}

func transportCell(run *Run) string {
	if !run.SolveSeconds.IsFinite() {
		return ""
	}
	return record.Number(run.Transport()).Cell()
}

func (r *Results) gridKeys() (keys []string) {
	for _, v := range r.Variants {
		for _, coordinate := range v.Grid {
			if !slices.Contains(keys, coordinate.Key) {
				keys = append(keys, coordinate.Key)
			}
		}
	}
	return keys
}

func gridCells(v *Variant, keys []string) []string {
	cells := make([]string, len(keys))
	for _, coordinate := range v.Grid {
		value := coordinate.Value
		if _, err := strconv.ParseFloat(value, 64); err != nil { // a negative number is no formula
			value = safetext.Cell(value)
		}
		cells[slices.Index(keys, coordinate.Key)] = value
	}
	return cells
}

func (r *Results) row(run *Run) []string {
	message, _, _ := strings.Cut(run.Message, "\n") // a traceback is for result.json and the log
	var reference, memory string
	if known := run.Reference(); known != nil {
		reference = known.String()
	}
	if run.PeakMemory > 0 {
		memory = strconv.FormatInt(run.PeakMemory, 10)
	}
	return []string{
		safetext.Cell(run.Variant.Name), safetext.Cell(run.Problem.Collection), safetext.Cell(run.Problem.Name),
		safetext.Cell(string(run.Status)), strconv.FormatBool(run.Solved), run.Objective.Cell(), run.KKTError.Cell(),
		strconv.Itoa(run.OuterIterations), strconv.Itoa(run.NewtonSteps), run.Seconds.Cell(),
		safetext.Cell(run.Method), strconv.Itoa(r.Limits.Threads), safetext.Cell(message), safetext.Cell(run.Folder),
		strconv.Itoa(run.Starts), strconv.Itoa(run.Retries), strconv.Itoa(run.Repeat), strconv.FormatUint(run.Seed, 10),
		run.FlagList(), reference, run.SolveSeconds.Cell(), run.CPUSeconds.Cell(), memory,
		safetext.Cell(strings.Join(run.SolverWarnings, ". ")),
	}
}
