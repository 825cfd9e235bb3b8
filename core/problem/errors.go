package problem

import "math"

// Errors says how far a solution is from the optimality conditions, in relative
// terms. For a linear SDP the fields are the DIMACS errors 1, 2, 4, 5 and 6; error
// 3 is zero, as the slack matrix is computed from x.
type Errors struct {
	Stationarity    float64 // gradient of the Lagrangian
	Sign            float64 // multipliers outside their cone
	Feasibility     float64 // violation of the constraints
	Gap             float64 // between the primal and the dual objective
	Complementarity float64
}

// Worst returns the largest error in magnitude, or +Inf if one is not a number.
func (e Errors) Worst() float64 {
	worst := max(e.Stationarity, e.Sign, e.Feasibility, math.Abs(e.Gap), math.Abs(e.Complementarity))
	if math.IsNaN(worst) {
		return math.Inf(1)
	}
	return worst
}
