package report

// This file serves the runner that does not yet write a results folder of package store.
import (
	"cmp"
	"encoding/csv"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/internal/experiment"
	"github.com/labrun-opt/labrun/internal/record"
	"github.com/labrun-opt/labrun/internal/runner"
	"github.com/labrun-opt/labrun/internal/safetext"
)

type total struct {
	variant      string
	runs, solved int
	steps        int
	seconds      float64
}

// compare sums the effort over the problems that every variant solved, and returns how
// many those are. A variant thus gains nothing by failing early or on the hard ones.
func compare(runs []runner.Run) (totals []total, common int) {
	missed := map[experiment.Problem]bool{}
	for _, r := range runs {
		missed[r.Problem] = missed[r.Problem] || !r.Solved
	}
	for _, byOne := range missed {
		if !byOne {
			common++
		}
	}
	for _, r := range runs {
		i := slices.IndexFunc(totals, func(t total) bool { return t.variant == r.Variant })
		if i < 0 {
			i, totals = len(totals), append(totals, total{variant: r.Variant})
		}
		t := &totals[i]
		if t.runs++; r.Solved {
			t.solved++
		}
		if !missed[r.Problem] {
			t.steps, t.seconds = t.steps+r.NewtonSteps, t.seconds+float64(r.Seconds)
		}
	}
	return totals, common
}

// WriteSummary writes a row of CSV for each run. A number that is not finite is an empty cell.
func WriteSummary(w io.Writer, runs []runner.Run) error {
	rows := [][]string{{
		"variant", "collection", "problem", "status", "solved", "objective", "kkt_error",
		"outer_iterations", "newton_steps", "seconds", "method", "threads", "message", "folder", "starts", "retries",
	}}
	for _, r := range runs {
		rows = append(rows, []string{
			safetext.Cell(r.Variant), safetext.Cell(r.Problem.Collection), safetext.Cell(r.Problem.Name),
			string(r.Status), strconv.FormatBool(r.Solved), number(r.Objective, 'g', -1), number(r.KKTError, 'g', -1),
			strconv.Itoa(r.OuterIterations), strconv.Itoa(r.NewtonSteps), number(r.Seconds, 'g', -1),
			safetext.Cell(r.Method), strconv.Itoa(r.Threads), safetext.Cell(r.Message), r.Folder,
			strconv.Itoa(r.Starts), strconv.Itoa(r.Retries),
		})
	}
	return csv.NewWriter(w).WriteAll(rows)
}

func number(n record.Number, format byte, digits int) string {
	if !n.IsFinite() {
		return ""
	}
	return strconv.FormatFloat(float64(n), format, digits, 64)
}

// WriteTables writes for a terminal: the runs, the causes of errors, and the variants compared.
func WriteTables(w io.Writer, runs []runner.Run, solvedKKT float64) error {
	var b strings.Builder
	writeRuns(&b, runs)
	b.WriteString("\n")
	if writeErrors(&b, runs) {
		b.WriteString("\n")
	}
	writeComparison(&b, runs, solvedKKT)
	_, err := io.WriteString(w, b.String())
	return err
}

func writeRuns(b *strings.Builder, runs []runner.Run) {
	rows := [][]string{{"collection", "problem", "variant", "status", "solved", "objective", "kkt error", "outer", "steps", "seconds"}}
	for _, r := range runs {
		solved := "NO"
		if r.Solved {
			solved = "yes"
		}
		rows = append(rows, []string{
			r.Problem.Collection, r.Problem.Name, r.Variant, string(r.Status), solved, number(r.Objective, 'e', 6), number(r.KKTError, 'e', 1),
			strconv.Itoa(r.OuterIterations), strconv.Itoa(r.NewtonSteps), number(r.Seconds, 'f', 3),
		})
	}
	align(b, rows, 5)
}

func writeErrors(b *strings.Builder, runs []runner.Run) (wrote bool) {
	for _, r := range runs {
		if r.Status == core.Failed {
			fmt.Fprintln(b, safetext.Line(fmt.Sprintf("error: %s on %s: %s", r.Variant, r.Problem.Name, r.Message)))
			wrote = true
		}
	}
	return wrote
}

func writeComparison(b *strings.Builder, runs []runner.Run, solvedKKT float64) {
	totals, common := compare(runs)
	rows := [][]string{{"variant", "solved", "steps", "seconds"}}
	for _, t := range totals {
		row := []string{t.variant, fmt.Sprintf("%d/%d", t.solved, t.runs), "", ""}
		if common > 0 {
			row[2], row[3] = strconv.Itoa(t.steps), fmt.Sprintf("%.3f", t.seconds)
		}
		rows = append(rows, row)
	}
	align(b, rows, 1)
	fmt.Fprintf(b, "Solved means a KKT error of at most %g. Steps and seconds are sums over the problems that every variant solved (%d).\n", solvedKKT, common)
}

// align writes the first textColumns columns flush left, and the others flush right.
func align(b *strings.Builder, rows [][]string, textColumns int) {
	widths := make([]int, len(rows[0]))
	for _, row := range rows {
		for j, cell := range row {
			row[j] = cmp.Or(safetext.Line(cell), "-")
			widths[j] = max(widths[j], utf8.RuneCountInString(row[j]))
		}
	}
	for _, row := range rows {
		for j, cell := range row {
			if padding := strings.Repeat(" ", widths[j]-utf8.RuneCountInString(cell)); j < textColumns {
				row[j] = cell + padding
			} else {
				row[j] = padding + cell
			}
		}
		fmt.Fprintln(b, strings.Join(row, "  "))
	}
}
