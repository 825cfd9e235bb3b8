package observer

import (
	"cmp"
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
	own, running                    string // the run's method, and the other one that was last announced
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

// SetMethod gives the name of the run's own method.
func (t *Table) SetMethod(name string) { t.own = name }

// Observe implements core.Observer.
func (t *Table) Observe(events []core.Progress) error {
	var rows []byte
	for _, at := range events {
		rows = t.announce(rows, at)
		if at.Final || t.Inner {
			rows = t.appendRow(rows, at)
		}
	}
	if t.nonlinear {
		return t.write(nonlinearTableHeader, rows)
	}
	return t.write(tableHeader, rows)
}

// announce names the method of each retry, and that of a first attempt unless it is the run's own.
func (t *Table) announce(rows []byte, at core.Progress) []byte {
	name := cmp.Or(at.Method, t.own, "run's own")
	switch {
	case at.Retries > t.retries:
		rows = fmt.Appendf(rows, "retry %d: the %s method begins\n", at.Retries, name)
	case at.Method != t.running:
		rows = fmt.Appendf(rows, "the %s method begins\n", name)
	}
	t.retries, t.running = at.Retries, at.Method
	return rows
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
