package solve

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/internal/command/record"
	"github.com/labrun-opt/labrun/internal/text/safetext"
)

// StatusLines gives a status with its cause, and its proof if it has one.
func StatusLines(status core.Status, proof core.Proof, cause string) string {
	text := fmt.Sprintf("status     %s (%s)\n", status, safetext.Line(cause))
	if record.ProofOf(status, proof) != "" {
		text += fmt.Sprintf("proof      %s\n", proof)
	}
	return text
}

// Summary describes the outcome in a few lines for a person.
func (o Outcome) Summary() string {
	cause, _, _ := strings.Cut(o.Message, "\n") // only an error has more lines, and that is printed too
	text := StatusLines(o.Status, o.Proof, cause)
	if o.Reason != "" {
		text += "reason     " + safetext.Line(o.Reason) + "\n"
	}
	if o.Advice != "" {
		text += "try        " + o.Advice + "\n"
	}
	text += fmt.Sprintf("objective  %.10g\nkkt error  %.2e\nmethod     %s: %d outer iterations, %d Newton steps, %.3f s\n",
		o.Objective, o.KKTError, cmp.Or(strings.Join(o.Methods, ", then "), o.Method), o.OuterIterations, o.NewtonSteps, o.Seconds)
	if o.Starts > 1 {
		text += fmt.Sprintf("starts     %d; the result is from start %d\n", o.Starts, o.bestStart)
	}
	if o.Retries > 0 {
		text += fmt.Sprintf("retries    %d\n", o.Retries)
	}
	for _, name := range slices.Sorted(maps.Keys(o.Counters)) {
		if !slices.Contains(record.Counts, name) {
			text += fmt.Sprintf("recorded   %s = %.10g\n", name, o.Counters[name])
		}
	}
	for _, warning := range o.Warnings {
		text += "warning    " + safetext.Line(warning) + "\n"
	}
	for _, t := range o.Timings {
		if t.Transport > 0 {
			text += fmt.Sprintf("plugin     %s %s: %d calls, %.3f s in it and %.3f s in transport\n", t.Slot, t.Name, t.Calls, t.Seconds, t.Transport)
		}
	}
	return text
}

// ConstraintTable lists the constraints of a model for a person. Of many it shows those of a proof, the most violated and the active ones.
func (o Outcome) ConstraintTable() string {
	const most = 12
	if len(o.Constraints) == 0 {
		return ""
	}
	shown := slices.Clone(o.Constraints)
	if len(shown) > most {
		rank := map[bool]int{true: -1}
		slices.SortStableFunc(shown, func(a, b record.Constraint) int {
			return cmp.Or(rank[a.InProof]-rank[b.InProof], cmp.Compare(b.Violation, a.Violation), rank[a.Active]-rank[b.Active])
		})
		shown = shown[:most]
	}
	width := len("constraints") - 2
	for k, c := range shown {
		shown[k].Name = safetext.Line(c.Name)
		width = max(width, len([]rune(shown[k].Name)))
	}
	text := fmt.Sprintf("%-*s  violation\n", width+2, "constraints")
	for _, c := range shown {
		state := "inactive"
		if c.Active {
			state = "active"
		}
		if c.InProof {
			state += ", in the proof"
		}
		text += fmt.Sprintf("  %-*s  %9.2g  %s\n", width, c.Name, c.Violation, state)
	}
	if more := len(o.Constraints) - len(shown); more > 0 {
		text += fmt.Sprintf("  and %d more, which --json lists\n", more)
	}
	return text
}
