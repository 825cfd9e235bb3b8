package plan

import (
	"slices"

	"github.com/labrun-opt/labrun/core"
)

// IsFinal reports whether another route is not worth trying after a result.
func IsFinal(result core.Result) bool {
	return !slices.Contains([]core.Status{core.Inaccurate, core.Stalled, core.IterationLimit}, result.Status)
}

// Join counts a route that gave no verdict as a retry. It keeps that route's point if the next
// gave none either and found no better one, and reports whether it did. An empty earlier result counts for nothing.
func Join(earlier, result core.Result) (_ core.Result, kept bool) {
	if earlier.Status == "" {
		return result, false
	}
	cutOff := result.Status == core.TimeLimit || result.Status == core.Failed
	if kept = (cutOff || !IsFinal(result)) && earlier.KKTError < result.KKTError; kept {
		result.Solution, result.Objective, result.Errors, result.KKTError = earlier.Solution, earlier.Objective, earlier.Errors, earlier.KKTError
		if !cutOff {
			result.Status, result.Message = earlier.Status, earlier.Message
		}
	}
	result.AddEffort(earlier)
	result.Retries++
	return result, kept
}
