package feedback

import (
	"fmt"

	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/internal/record"
	"github.com/labrun-opt/labrun/internal/safetext"
	"github.com/labrun-opt/labrun/internal/solve"
	"github.com/labrun-opt/labrun/problems/sof"
)

// Outcome is a gain, and the solve that gave it. Only Loop.Stable means success.
type Outcome struct {
	solve.Outcome
	Loop   sof.Loop
	Form   sof.Form // that gave the gain; Auto if none improved on the start
	Rounds int

	solverStatus core.Status
}

// judge keeps a gain that fails from being called optimal, which scripts take for success.
func (o *Outcome) judge() {
	if o.solverStatus = o.Status; o.Status == core.Optimal && !o.Loop.Stable {
		o.Status, o.Message = core.Stalled, "the solver reached a local optimum at which the loop is "+o.Loop.Verdict()
	}
}

// Summary describes one solve in full, and a search by its effort.
func (o Outcome) Summary(searched bool) string {
	if !searched {
		return o.Outcome.Summary() + o.Loop.String()
	}
	text := fmt.Sprintf("search     %d starts, %d rounds, %d Newton steps, %.3f s\n", o.Starts, o.Rounds, o.NewtonSteps, o.Seconds)
	if !o.Loop.Stable || o.Status == core.Failed {
		text = fmt.Sprintf("status     %s (%s)\n", o.Status, safetext.Line(o.Message)) + text
	}
	return text + o.Loop.String()
}

// Members returns what "labrun sof --json" adds to the record.
func (o Outcome) Members() map[string]any {
	var eigenvalues [][2]record.Number
	for _, z := range o.Loop.Eigenvalues {
		eigenvalues = append(eigenvalues, [2]record.Number{record.Number(real(z)), record.Number(imag(z))})
	}
	members := o.Loop.Named()
	members["eigenvalues"], members["form"], members["rounds"], members["solver_status"] = eigenvalues, o.Form, o.Rounds, o.solverStatus
	return members
}
