package report

import (
	"cmp"
	"fmt"
	"io"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/internal/runner"
	"github.com/labrun-opt/labrun/internal/safetext"
)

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
