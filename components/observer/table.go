package observer

import (
	"fmt"
	"math"

	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/core/problem"
	"github.com/labrun-opt/labrun/core/registry"
)

// Table prints a line for each outer iteration.
type Table struct {
	Inner bool `toml:"inner" doc:"Also print a line for each Newton step within an outer iteration."`

	output
	maximize, nonlinear, scalarOnly bool
	retries                         int    // announced so far
	method                          string // of the last event
}

var tableSpec = registry.Define(core.ObserverSlot, "table", "The iteration table.", func() core.Observer { return &Table{} })

const (
	tableHeader          = "outer steps        objective  station.  feasib.      gap   compl.  penalty   length  seconds\n"
	nonlinearTableHeader = "outer steps        objective  station.  feasib.   compl.  barrier  penalty    shift   length  seconds\n"
)

// SetProblem fits the columns to a problem, and shows its objective in its own sense.
// Until then they are those of a linear SDP.
func (t *Table) SetProblem(s problem.Structure) {
	t.maximize, t.nonlinear, t.scalarOnly = s.Maximize, s.Class == problem.Nonlinear, len(s.Blocks) == 0
}

// Observe implements core.Observer.
func (t *Table) Observe(events []core.Progress) error {
	var rows []byte
	for _, at := range events {
		if at.Retries > t.retries {
			rows = fmt.Appendf(rows, "retry %d: %s\n", at.Retries, change(t.method, at.Method))
		}
		t.retries, t.method = at.Retries, at.Method
		if at.Final || t.Inner {
			rows = t.appendRow(rows, at)
		}
	}
	if t.nonlinear {
		return t.write(nonlinearTableHeader, rows)
	}
	return t.write(tableHeader, rows)
}

// change says which method makes an attempt, as far as the names are known.
func change(from, to string) string {
	switch {
	case to == "":
		return "another attempt begins"
	case from == "" || from == to:
		return "the " + to + " method begins another attempt"
	}
	return "the " + to + " method takes over from " + from
}

func (t *Table) appendRow(row []byte, at core.Progress) []byte {
	e, penalty := at.Errors, at.MatrixPenalty
	if t.scalarOnly && at.ScalarPenalty > 0 {
		penalty = at.ScalarPenalty
	}
	if t.maximize {
		at.Objective = 0 - at.Objective // never -0
	}
	errs := []float64{e.Stationarity, e.Feasibility, e.Gap, e.Complementarity}
	controls := []float64{penalty, at.StepLength}
	if t.nonlinear {
		errs = []float64{e.Stationarity, e.Feasibility, e.Complementarity}
		controls = []float64{at.Barrier, penalty, at.Shift, at.StepLength}
	}
	if at.Final {
		row = appendCells(fmt.Appendf(row, "%5d %5d %16.9e ", at.Outer, at.Steps, at.Objective), errs)
	} else { // the errors are not up to date within an outer iteration
		row = fmt.Appendf(row, "%11d %*s", at.Steps, 17+9*len(errs), "")
	}
	return fmt.Appendf(appendCells(row, controls), " %8.2f\n", at.Seconds)
}

func appendCells(row []byte, values []float64) []byte {
	for _, v := range values {
		row = fmt.Appendf(row, " %8.1e", math.Abs(v))
	}
	return row
}
