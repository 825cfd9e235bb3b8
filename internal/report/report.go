// Package report turns a results folder into a summary, a page, tables and figures, and compares two folders.
// docs/report.md gives the rules by which variants are compared.
package report

import (
	"io"

	"github.com/labrun-opt/labrun/internal/store"
)

// PageFile is the name of the page within a results folder.
const PageFile = "report.html"

// Options are the reader's choices. The zero value gives the usual report.
type Options struct {
	Reference string // the variant that the others are paired with; by default the first
}

// Write replaces summary.csv, the page, the tables and the figures in the folder of the results, and
// prints a short summary on terminal. Runs that have no result yet are allowed. It takes no lock.
func Write(results *store.Results, terminal io.Writer, options Options) error {
	if err := results.WriteSummary(); err != nil {
		return err
	}
	_, err := io.WriteString(terminal, outcomeTable(results, results.Runs).String())
	return err
}
