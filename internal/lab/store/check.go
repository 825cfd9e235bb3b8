package store

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/labrun-opt/labrun/internal/command/record"
	"github.com/labrun-opt/labrun/internal/text/csvfile"
)

// CheckSummary names a cell of summary.csv that the runs do not bear out. A folder without one passes.
func (r *Results) CheckSummary() error {
	path := filepath.Join(r.Dir, SummaryFile)
	const largestRow = 64 << 10
	if err := checkPlain(path, min(1<<20+largestRow*int64(len(r.Runs)), largestManifest)); err != nil {
		return err
	}
	text, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	if err != nil {
		return err
	}
	rows, err := csvfile.Split(string(text), ',', len(text)+1)
	if err == nil {
		err = r.checkRows(rows)
	}
	if err != nil {
		return fmt.Errorf("%s: %w; \"labrun report\" writes it anew", path, err)
	}
	return nil
}

// checkRows goes by the columns' names, as another version may have written fewer or more.
func (r *Results) checkRows(rows []csvfile.Row) error {
	if len(rows) != 1+len(r.Runs) {
		return fmt.Errorf("it has %d rows for %d runs", max(0, len(rows)-1), len(r.Runs))
	}
	if !slices.Contains(rows[0].Cells, "folder") {
		return errors.New("there is no column folder")
	}
	for _, row := range rows {
		if row.Width != rows[0].Width {
			return row.Blame(fmt.Errorf("%d cells under a header of %d", row.Width, rows[0].Width))
		}
	}
	wanted := r.rows()
	for column, name := range rows[0].Cells {
		at := slices.Index(wanted[0], name)
		if at < 0 || name == "flags" { // versions differ in what they flag
			continue
		}
		for i := range r.Runs {
			if name == "solved" && record.DeniesOptimum(r.Runs[i].Status) {
				continue // earlier versions counted no proof as solved
			}
			if got, want := rows[i+1].Cell(column), strings.TrimSpace(wanted[i+1][at]); got != want {
				return rows[i+1].Blame(fmt.Errorf("the row has the %s %q, but its run has %q", name, got, want))
			}
		}
	}
	return nil
}
