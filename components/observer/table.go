package observer

import (
	"fmt"
	"math"

	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/core/registry"
)

// Table prints a line for each outer iteration.
type Table struct {
	Inner bool `toml:"inner" doc:"Also print a line for each Newton step within an outer iteration."`

	output
}

var tableSpec = registry.Define(core.ObserverSlot, "table", "The iteration table.", func() core.Observer { return &Table{} })

const tableHeader = "outer steps        objective  station.  feasib.      gap   compl.  penalty   length  seconds\n"

// Observe implements core.Observer.
func (t *Table) Observe(events []core.Progress) error {
	var rows []byte
	for _, at := range events {
		switch e := at.Errors; {
		case at.Final:
			rows = fmt.Appendf(rows, "%5d %5d %16.9e  %8.1e %8.1e %8.1e %8.1e %8.1e %8.1e %8.2f\n", at.Outer, at.Steps, at.Objective,
				e.Stationarity, e.Feasibility, math.Abs(e.Gap), math.Abs(e.Complementarity), at.MatrixPenalty, at.StepLength, at.Seconds)
		case t.Inner: // the errors are not up to date within an outer iteration
			rows = fmt.Appendf(rows, "%11d %62.1e %8.1e %8.2f\n", at.Steps, at.MatrixPenalty, at.StepLength, at.Seconds)
		}
	}
	return t.write(tableHeader, rows)
}
