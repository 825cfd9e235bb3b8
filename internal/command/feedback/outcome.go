package feedback

import (
	"fmt"

	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/internal/command/record"
	"github.com/labrun-opt/labrun/internal/command/solve"
	"github.com/labrun-opt/labrun/problems/sof"
)

// Outcome is a gain, and the solve that gave it. Only Loop.Stable means success.
type Outcome struct {
	solve.Outcome
	Loop   sof.Loop
	Form   sof.Form // that gave the gain; Auto if none improved on the start
	Rounds int
}

// Summary describes one solve in full, and a search by its effort.
func (o Outcome) Summary(searched bool) string {
	if !searched {
		return o.Outcome.Summary() + o.Loop.String()
	}
	text := fmt.Sprintf("search     ended in start %d and round %d: %d Newton steps, %.3f s\n", o.Starts, o.Rounds, o.NewtonSteps, o.Seconds)
	if !o.Loop.Stable || o.Status == core.Failed {
		text = solve.StatusLines(o.Status, "", o.Message) + text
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
	members["eigenvalues"], members["form"], members["rounds"] = eigenvalues, o.Form, o.Rounds
	return members
}
