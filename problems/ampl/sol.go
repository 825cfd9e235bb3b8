package ampl

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/problem"
)

// ResultCode is AMPL's solve_result_num. Each constant starts a range of 100 codes
// with its meaning.
type ResultCode int

// The outcomes that AMPL, Pyomo and JuMP tell apart.
const (
	Solved         ResultCode = 0
	ProbablySolved ResultCode = 100
	Infeasible     ResultCode = 200
	Unbounded      ResultCode = 300
	LimitReached   ResultCode = 400
	Failure        ResultCode = 500
)

// InitialMultipliers returns the file's start values for Solution.Constraints, in
// the signs of that field, or nil if the file has none.
func (p *Problem) InitialMultipliers() []float64 { return p.convertSigns(p.duals) }

// convertSigns turns multipliers into AMPL's duals, and back. A dual is the rate of
// change of the objective, in the file's sense, as the active bound increases.
func (p *Problem) convertSigns(multipliers []float64) (converted []float64) {
	for _, y := range multipliers {
		converted = append(converted, 0-p.structure.Sense()*y) // never -0
	}
	return converted
}

// WriteSol writes the .sol reply, as text. Any part of s may be absent. A part that
// is not finite is left out, as not all callers can read it.
func (p *Problem) WriteSol(w io.Writer, s problem.Solution, message string, code ResultCode) error {
	h := p.header
	for _, part := range []struct {
		name   string
		values *[]float64
		length int
	}{{"X", &s.X, h.variables}, {"Bounds", &s.Bounds, h.variables}, {"Constraints", &s.Constraints, h.constraints}} {
		if got := len(*part.values); got != 0 && got != part.length {
			return fmt.Errorf("the solution does not fit the problem: %s has length %d, not %d", part.name, got, part.length)
		}
		if !linalg.Finite(*part.values...) {
			*part.values = nil
		}
	}
	if len(h.options) == 0 && len(s.X) > 0 && len(s.Constraints) == 0 {
		// Such a reply has no counts, so its first numbers are taken for duals.
		s.Constraints = make([]float64, h.constraints)
	}
	reply := h.appendOptions(formatMessage(message), len(s.Constraints), len(s.X))
	for _, v := range append(p.convertSigns(s.Constraints), s.X...) {
		reply = fmt.Appendln(reply, v)
	}
	if h.wantsSuffixes {
		reply = fmt.Appendln(reply, "objno 0", int(code))
		duals := p.convertSigns(s.Bounds)
		reply = appendSuffix(reply, "lower_bound_duals", duals, p.structure.Sense())
		reply = appendSuffix(reply, "upper_bound_duals", duals, -p.structure.Sense())
	}
	_, err := w.Write(reply)
	return err
}

// formatMessage keeps the lines from being read as the end of the message.
func formatMessage(message string) (reply []byte) {
	message = strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(strings.TrimSpace(message))
	for line := range strings.SplitSeq(message, "\n") {
		if strings.HasPrefix(strings.TrimSpace(line), "Options") {
			line = "- " + line // Pyomo strips blanks before it compares
		}
		reply = fmt.Appendln(reply, cmp.Or(line, " "))
	}
	return append(reply, '\n')
}

func (h *header) appendOptions(reply []byte, duals, values int) []byte {
	count := len(h.options)
	if count == 0 {
		return reply
	}
	if h.hasTolerance() {
		count += 2
	}
	reply = append(reply, "Options\n"...)
	for _, v := range slices.Concat([]int{count}, h.options, []int{h.constraints, duals, h.variables, values}) {
		reply = fmt.Appendln(reply, v)
	}
	if h.hasTolerance() {
		reply = fmt.Appendln(reply, h.tolerance)
	}
	return reply
}

// appendSuffix adds those values of the variables that have the given sign.
func appendSuffix(reply []byte, name string, values []float64, sign float64) []byte {
	const realsOfVariables = 4
	var entries []byte
	count := 0
	for j, v := range values {
		if sign*v > 0 {
			entries = fmt.Appendln(entries, j, v)
			count++
		}
	}
	if count == 0 {
		return reply
	}
	return fmt.Appendf(reply, "suffix %d %d %d 0 0\n%s\n%s", realsOfVariables, count, len(name)+1, name, entries)
}
