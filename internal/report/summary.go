// Package report presents the runs of an experiment. Every run appears, whatever its outcome.
package report

import (
	"encoding/csv"
	"io"
	"strconv"

	"github.com/labrun-opt/labrun/internal/record"
	"github.com/labrun-opt/labrun/internal/runner"
	"github.com/labrun-opt/labrun/internal/safetext"
)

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
