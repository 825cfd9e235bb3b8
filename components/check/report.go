package check

import (
	"fmt"
	"slices"
	"strings"
)

// Verdict says whether a property holds.
type Verdict string

// The verdicts.
const (
	Holds Verdict = "ok"
	// Doubtful is what the contract allows, but may keep the solver from converging.
	Doubtful Verdict = "warning"
	Fails    Verdict = "failed"
)

// Finding is the outcome of the test of one property.
type Finding struct {
	Property string  `json:"property"`
	Verdict  Verdict `json:"verdict"`
	Detail   string  `json:"detail,omitempty"` // the first counterexample
}

// Report holds the findings on one component.
type Report struct {
	Slot     string    `json:"slot"`
	Name     string    `json:"name"`
	Findings []Finding `json:"findings"`
}

// Passed reports whether no property fails.
func (r Report) Passed() bool {
	return !slices.ContainsFunc(r.Findings, func(f Finding) bool { return f.Verdict == Fails })
}

// String gives a heading, and a line for each property with any counterexample below it.
func (r Report) String() string {
	var text strings.Builder
	outcome := "passed"
	if !r.Passed() {
		outcome = "FAILED"
	}
	fmt.Fprintf(&text, "%s %s: %s", r.Slot, r.Name, outcome)
	for _, f := range r.Findings {
		fmt.Fprintf(&text, "\n  %-8s %s", f.Verdict, f.Property)
		for line := range strings.Lines(f.Detail) {
			fmt.Fprintf(&text, "\n  %-8s   %s", "", strings.TrimRight(line, "\r\n"))
		}
	}
	return text.String()
}
