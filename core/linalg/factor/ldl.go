package factor

import "github.com/labrun-opt/labrun/core/linalg"

// Inertia counts the positive, negative and zero eigenvalues of a matrix. If a
// factorisation stopped early, it counts the pivots up to there.
type Inertia struct{ Pos, Neg, Zero int }

// thresholds are the steps from fast to careful sparse pivoting. A low threshold delays
// few pivots, and refinement nearly always makes up for the accuracy that it loses.
var thresholds = [...]float64{1e-6, 1e-4, 1e-2, 0.3}

// LDL factors symmetric indefinite matrices as L·D·L', where D has blocks of order 1
// and 2. The zero value is ready for use.
type LDL struct {
	analysis analysis
	matrix   linalg.Sym // shifted and scaled
	scale    []float64
	fronts   multifrontal
	care     int // the index of the threshold; it never falls
	complete bool
	refiner  refiner
}

// Factor factors the shifted matrix [H J'; J -D], whose last rows are the given number
// of constraints. It stops early once it has more negative pivots than constraints, and
// at a value that is not finite. A dense matrix is read by its lower triangle; a sparse
// one must store its diagonal.
func (l *LDL) Factor(a linalg.Sym, constraints int, shift Shift) (Inertia, error) {
	l.complete = false
	sparse, err := l.analysis.prepare(a, a.N-constraints)
	if err != nil {
		return Inertia{}, err
	}
	if sparse {
		a.Ptr, a.Row = l.analysis.ptr, l.analysis.row
		copyShifted(a, shift, &l.matrix)
	} else {
		expandShifted(a, shift, &l.matrix)
	}
	l.scale = resized(l.scale, a.N)
	l.refiner.resize(a.N)
	if !equilibrate(l.matrix, l.scale, l.refiner.residual) {
		return Inertia{}, nil
	}
	l.factor(constraints)
	return l.Inertia(), nil
}

func (l *LDL) factor(mostNegative int) {
	rule := pivoting{threshold: thresholds[l.care], mostNegative: mostNegative}
	if l.matrix.IsDense() {
		l.complete = l.fronts.factorDense(l.matrix, rule)
	} else {
		l.complete = l.fronts.factorSparse(l.matrix, &l.analysis, rule)
	}
}

// Inertia returns that of the current factors, which Solve may have renewed.
func (l *LDL) Inertia() Inertia { return l.fronts.front.inertia }

// Solve overwrites a right-hand side by the solution, with iterative refinement. If that
// fails, it factors again with a higher pivot threshold, and keeps that threshold from
// then on. It reports false, and leaves x alone, if the factorisation stopped early.
func (l *LDL) Solve(x []float64) bool {
	for l.complete {
		backwardError := l.refiner.solve(l.matrix, &l.fronts.factors, l.scale, x)
		// More care helps neither a singular matrix nor a right-hand side that is not finite.
		if !(backwardError > acceptableError) || l.matrix.IsDense() || l.Inertia().Zero > 0 || l.care == len(thresholds)-1 {
			for i, s := range l.scale {
				x[i] = s * l.refiner.solution[i]
			}
			return true
		}
		l.care++
		l.factor(l.matrix.N)
	}
	return false
}
