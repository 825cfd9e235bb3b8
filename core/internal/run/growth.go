package run

import (
	"math"

	"github.com/labrun-opt/labrun/core/host/form"
	"github.com/labrun-opt/labrun/core/internal/verdict"
	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/problem"
)

// multiplierGrowth watches the multipliers of an attempt as it closes in. Those of a regular solution settle. Where none exist, as at a cusp,
// they grow like a power of the reciprocal of the error.
type multiplierGrowth struct{ size, error float64 } // when the error was first small

func (s *multiplierGrowth) isRising(w form.BlockDiag, now float64) bool {
	const near, leastGrowth = 0.05, 10
	size := max(linalg.NormInf(w.Scalar), linalg.NormInf(w.Equality))
	for k := range w.Matrix {
		size = max(size, form.BlockDiag{Matrix: w.Matrix[k : k+1]}.Trace())
	}
	if s.size == 0 && now < near {
		*s = multiplierGrowth{size, now}
	}
	return s.size > 0 && size > s.size*max(leastGrowth, math.Pow(s.error/now, 0.25))
}

// lastCause is why the run ended, or better, why it could not end well.
func (r *Run) lastCause() verdict.Cause {
	if best := r.best; r.failed() && best.diverging && best.strict <= verdict.InaccurateError && r.presolved.Class == problem.Nonlinear {
		return verdict.NoMultipliers
	}
	return r.cause
}
