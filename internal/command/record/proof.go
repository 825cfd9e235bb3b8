package record

import (
	"fmt"

	"github.com/labrun-opt/labrun/core"
)

// DeniesOptimum reports whether a status is infeasible or unbounded.
func DeniesOptimum(status core.Status) bool {
	return status == core.Infeasible || status == core.Unbounded
}

// ProofOf returns the proof of a status, which is none once a limit or an application has replaced the solver's.
func ProofOf(status core.Status, proof core.Proof) core.Proof {
	if !DeniesOptimum(status) {
		return ""
	}
	return proof
}

// Verdict is a status for a table or a line of text, with its proof if it has one.
func Verdict(status core.Status, proof core.Proof) string {
	if ProofOf(status, proof) == "" {
		return string(status)
	}
	return fmt.Sprintf("%s (%s)", status, proof)
}
