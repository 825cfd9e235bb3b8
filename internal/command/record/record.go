// Package record defines the JSON object that describes one solve, which
// "labrun solve --json" prints and an experiment stores.
package record

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"math"
	"slices"

	"github.com/labrun-opt/labrun/components"
	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/core/problem"
	"github.com/labrun-opt/labrun/core/registry"
)

// Record is the outcome of a solve. docs/cli.md describes the keys.
type Record struct {
	Status    core.Status `json:"status"`
	Message   string      `json:"message"`
	Proof     core.Proof  `json:"proof,omitempty"`
	Objective Number      `json:"objective"`
	KKTError  Number      `json:"kkt_error"`
	Errors    Errors      `json:"errors"`

	OuterIterations int    `json:"outer_iterations"`
	NewtonSteps     int    `json:"newton_steps"`
	Seconds         Number `json:"seconds"`
	Starts          int    `json:"starts"`
	Retries         int    `json:"retries"`

	Counters Counters `json:"counters"`
	Warnings []string `json:"warnings"`

	Reason      string       `json:"reason,omitempty"`
	Advice      string       `json:"advice,omitempty"`
	Constraints []Constraint `json:"constraints,omitzero"`

	Method  string   `json:"method"`
	Methods []string `json:"methods,omitempty"`
	// Components has the form of a variant: a table of options for each slot, or a list of such.
	Components map[string]any `json:"components"`
	Timings    []Timing       `json:"timings,omitempty"`

	X   []Number `json:"x"`
	Ray []Number `json:"ray,omitempty"`
}

// Errors are the parts of the KKT error.
type Errors struct {
	Stationarity    Number `json:"stationarity"`
	Sign            Number `json:"sign"`
	Feasibility     Number `json:"feasibility"`
	Gap             Number `json:"gap"`
	Complementarity Number `json:"complementarity"`
}

// ErrorsOf makes the errors safe to encode.
func ErrorsOf(e problem.Errors) Errors {
	return Errors{Number(e.Stationarity), Number(e.Sign), Number(e.Feasibility), Number(e.Gap), Number(e.Complementarity)}
}

// Constraint is one of a model, at the returned point.
type Constraint struct {
	Name      string `json:"name"`
	Violation Number `json:"violation"`
	Active    bool   `json:"active"`
	InProof   bool   `json:"in_proof"`
}

// Timing is the time in one component, without that in the slots it calls on.
type Timing struct {
	Slot      string  `json:"slot"`
	Name      string  `json:"name"`
	Calls     int     `json:"calls"`
	Seconds   float64 `json:"seconds"`
	Transport float64 `json:"transport_seconds"` // to a plugin and back; not part of Seconds
}

// New describes a finished solve, in which the given number of starts ran.
func New(selection components.Selection, result core.Result, starts int) Record {
	return Record{
		Status: result.Status, Message: result.Message, Proof: result.Proof, Objective: Number(result.Objective), KKTError: Number(result.KKTError),
		Errors:          ErrorsOf(result.Errors),
		OuterIterations: result.OuterIterations, NewtonSteps: result.NewtonSteps, Seconds: Number(result.Seconds),
		Starts: starts, Retries: result.Retries, Counters: countersOf(result), Warnings: result.Warnings,
		Method: selection.Method, Methods: result.Methods, Components: describe(selection),
		X: numbers(result.Solution.X), Ray: numbers(result.Ray),
	}
}

// AddEffort counts the work of another solve that went into the same answer.
func (r *Record) AddEffort(other Record) {
	r.OuterIterations += other.OuterIterations
	r.NewtonSteps += other.NewtonSteps
	r.Seconds += other.Seconds
	r.Starts += other.Starts
	r.Retries += other.Retries
	r.Counters = r.Counters.plus(other.Counters)
	var totals components.Timings
	for _, t := range slices.Concat(r.Timings, other.Timings) {
		totals.Add(components.Timing(t))
	}
	r.SetTimings(totals)
}

// SetTimings records the time in components.
func (r *Record) SetTimings(timings components.Timings) {
	r.Timings = nil
	for _, t := range timings {
		r.Timings = append(r.Timings, Timing(t))
	}
}

// Failure describes a solve that gave no point.
func Failure(message string) Record {
	nan := Number(math.NaN())
	return Record{Status: core.Failed, Message: message, Objective: nan, KKTError: nan, Errors: Errors{nan, nan, nan, nan, nan}, Seconds: nan}
}

// Write writes the record as one line of JSON, followed by more members, which may be none.
func (r Record) Write(w io.Writer, more map[string]any) error {
	var own, others bytes.Buffer
	r.Proof = ProofOf(r.Status, r.Proof)
	if r.Warnings = append([]string{}, r.Warnings...); r.Counters == nil {
		r.Counters = Counters{}
	}
	if err := errors.Join(Write(&own, r), Write(&others, more)); err != nil {
		return err
	}
	text := own.Bytes()
	if len(more) > 0 {
		text = slices.Concat(bytes.TrimSuffix(text, []byte("}\n")), []byte(","), others.Bytes()[1:])
	}
	_, err := w.Write(text)
	return err
}

// Write writes one line of JSON.
func Write(w io.Writer, object any) error {
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	return encoder.Encode(object)
}

func describe(selection components.Selection) map[string]any {
	slots := map[string]any{}
	for _, part := range selection.Parts {
		table := map[string]any{registry.NameKey: part.Spec.Name}
		for name, value := range part.Options {
			table[name] = Value(value)
		}
		if earlier, _ := slots[part.Slot.Name].([]any); part.Slot.List {
			slots[part.Slot.Name] = append(earlier, table)
		} else {
			slots[part.Slot.Name] = table
		}
	}
	return slots
}
