package core

import "github.com/labrun-opt/labrun/core/linalg"

// ScalarPenalty is the function φ that replaces g <= 0 by p·φ(g/p) <= 0. It is
// strictly convex and increasing, with φ(0) = 0, φ′(0) = 1 and φ′(-∞) = 0.
type ScalarPenalty interface {
	Eval(t []float64) (Phi, error)
}

// Phi holds φ, φ′ and φ″ at each argument. Value is +Inf outside the domain.
type Phi struct {
	Value, D1, D2 []float64
	// Pole, if positive, is where the domain ends. Steps then keep clear of it.
	Pole float64
}

// MatrixPenalty is the function Φ_P(A) = P·Φ(A/P) that stands for a matrix constraint.
type MatrixPenalty interface {
	// Expand returns <U, Φ_P(A)> for each block, with its derivatives by A up to the
	// given order (0, 1 or 2). phi calls the run's scalar penalty.
	Expand(blocks []Penalized, order int, phi ScalarPenalty) ([]Expansion, error)
}

// Penalized is one matrix constraint with its multiplier, both dense.
type Penalized struct {
	A, U linalg.Sym
	P    float64
	// Stamp changes whenever A, U or P does, so work can be kept between calls.
	Stamp int
}

// Expansion is the Taylor expansion of <U, Φ_P(A)> in A.
type Expansion struct {
	// Value is +Inf outside the domain; the other fields and blocks are then not read.
	Value float64
	// Pole, if positive, says that the domain is λmax(A) < Pole·P.
	Pole float64
	// W is the gradient, and the next estimate of the multiplier. From order 1.
	W linalg.Sym
	// The second derivative along X and Y is Σ_r trace(T[r]·X·S[r]·Y). From order 2.
	T, S []linalg.Sym
}

// LinearSolver solves Newton systems. It asks the System for what it needs, and
// nothing else is computed.
type LinearSolver interface {
	// Factor prepares to solve with the shifted matrix.
	Factor(sys System, shift Shift) (Inertia, error)
	// Solve uses the last Factor. An iterative solver stops at the relative residual tol.
	Solve(sys System, rhs []float64, tol float64) (LinearSolution, error)
}

// System is the symmetric matrix [H J'; J -D] of a Newton step, without any shift.
// H has one row per variable, and D is diagonal and not negative.
type System interface {
	// Matrix assembles it. If it is dense, only the lower triangle is set. If it is
	// sparse, every diagonal entry is stored.
	Matrix() (linalg.Sym, error)
	// Bordered is Matrix with some terms r·r' of H, which would fill it, taken out as
	// further rows [r' -1]. Each adds a negative eigenvalue, and the solution is the same
	// if the right side is padded with zeros. A solver uses Matrix or Bordered throughout.
	Bordered() (linalg.Sym, error)
	Diagonal() ([]float64, error)
	// Apply multiplies by it without assembling it.
	Apply(v []float64) ([]float64, error)
}

// Shift says what to add to the diagonal of a System before solving with it.
type Shift struct {
	N, M int // the number of rows of H and of J

	Primal   float64 // added to H
	Relative float64 // H's diagonal grows by this share of its magnitude
	Dual     float64 // added to D
}

// Shifted returns diagonal entry i after the shift.
func (s Shift) Shifted(i int, entry float64) float64 {
	if i >= s.N {
		return entry - s.Dual
	}
	return entry + s.Primal + s.Relative*max(entry, -entry)
}

// Inertia counts the positive, negative and zero eigenvalues of a shifted System.
// A solver that only knows the matrix not to be positive definite leaves Pos below
// N. One that knows nothing leaves Known false, and may report Indefinite later.
type Inertia struct {
	Pos, Neg, Zero int
	Known          bool
}

// Descends reports whether the Newton direction is one of descent, as far as is known.
func (in Inertia) Descends(s Shift) bool {
	return !in.Known || in.Pos == s.N && in.Neg == s.M
}

// LinearSolution is the answer of a LinearSolver.
type LinearSolution struct {
	X          []float64
	Iterations int  // of an iterative solver
	Indefinite bool // it met a direction without positive curvature, and stopped
}

// LineSearch chooses how far to go along a descent direction. The Newton step has
// length 1. A length of 0 means that no step is acceptable.
type LineSearch interface {
	Search(line Line, start Trial, at Progress) (float64, error)
}

// Line is the augmented Lagrangian along a direction.
type Line interface {
	// At evaluates it at length t. The slope costs more, and is set only on request.
	At(t float64, slope bool) (Trial, error)
	// Limit estimates the length at which a penalty's domain ends; +Inf if none is known.
	Limit() (float64, error)
	// Correct moves the point at length t back onto the curved scalar constraints, by one
	// more solve with the Newton matrix; F is +Inf if it cannot. Another call corrects
	// further. The moved point stands for t until another length is tried.
	Correct(t float64) (Trial, error)
}

// Trial is a point on a Line. F is +Inf where it is not defined. With equalities the
// line also changes their multipliers v, and F alone is no measure of progress: a search
// weighs it against ‖h‖², for instance through Merit.
type Trial struct {
	F, Slope    float64
	H2, H2Slope float64 // ‖h‖²
	VH, VHSlope float64 // v'h, which is part of F
}

// MeritWeight returns, for the first point of a line, a weight ν with which the
// Newton direction is one of descent for F + ν·‖h‖²/2.
func (t Trial) MeritWeight() float64 {
	if t.H2Slope < 0 && t.Slope > 0 {
		return 0.1 - 4*t.Slope/t.H2Slope
	}
	return 0.1
}

// Merit returns the trial with ν·‖h‖²/2 added to F and its slope.
func (t Trial) Merit(nu float64) Trial {
	t.F, t.Slope = t.F+nu*t.H2/2, t.Slope+nu*t.H2Slope/2
	return t
}

// Multipliers holds one positive number per scalar inequality, and one dense
// positive definite matrix per matrix inequality.
type Multipliers struct {
	Scalar []float64
	Matrix []linalg.Sym
}

// Clone returns a copy that shares nothing.
func (m Multipliers) Clone() Multipliers {
	clone := Multipliers{Scalar: append([]float64(nil), m.Scalar...), Matrix: make([]linalg.Sym, len(m.Matrix))}
	for k, u := range m.Matrix {
		clone.Matrix[k] = u.Clone()
	}
	return clone
}

// MultiplierUpdate makes the next multipliers from the old ones and the estimate
// (u·φ′, W) at the end of an inner solve.
type MultiplierUpdate interface {
	Update(old, estimate Multipliers, at Progress) (Multipliers, error)
}

// Restriction limits how far the multipliers move in one update.
type Restriction interface {
	Restrict(old, next Multipliers) (Multipliers, error)
}

// Schedule sets the parameters of the next outer iteration.
type Schedule interface {
	Next(at Progress) (Plan, error)
}

// Plan is the wish of a Schedule. The solver lowers a penalty parameter only as far
// as the augmented Lagrangian stays finite.
type Plan struct {
	Params
	// Predict moves x along with the multipliers and penalties, so that it stays near the minimiser.
	Predict bool
}

// StoppingTest decides when to stop. It has no say in the status of the result.
type StoppingTest interface {
	Stop(at Progress) (bool, error)
}

// Observer watches a run. It gets the events of one outer iteration in one call.
// One that is also an io.Closer is closed by whoever made it, not by Solve.
type Observer interface {
	Observe(events []Progress) error
}
