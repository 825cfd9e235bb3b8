package sof

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"github.com/labrun-opt/labrun/core/problem"
)

// Form is a way to state stability as a matrix inequality.
type Form string

// The forms. Their first variables are the entries of the gain, column by column.
const (
	// Hermite is the paper's polynomial inequality H(k) ⪰ λI. Its last variable is λ.
	Hermite Form = "hermite"
	// Lyapunov is the bilinear inequality M'P + PM ⪯ 2αP. After the gain come α and P.
	Lyapunov Form = "lyapunov"
)

// Options says what is asked of a gain. The zero value asks for stability alone.
type Options struct {
	// Decay asks for all eigenvalues to lie left of −Decay.
	Decay float64
	// Mu is the weight of the squared norm of the gain. 0 means the default of the form.
	Mu float64
	// Gain is where to start, by rows. nil means zero, but all ones in the Hermite form.
	Gain [][]float64
}

func (o Options) check() error {
	switch {
	case !(o.Decay >= 0 && o.Decay <= maxMagnitude):
		return fmt.Errorf("the decay rate is %g; it must lie between 0 and %g", o.Decay, maxMagnitude)
	case !(o.Mu >= 0 && o.Mu <= maxMagnitude):
		return fmt.Errorf("mu is %g; it must be positive and at most %g", o.Mu, maxMagnitude)
	}
	return nil
}

// The default weights of the gain.
const (
	hermiteMu  = 1 // the paper's
	lyapunovMu = 1e-4
)

// Problem is the search for a gain as one optimisation problem. An optimal point need
// not stabilise: ask Loop.
type Problem struct {
	problem.Problem
	plant *Plant
	decay float64
}

// New states the task in one form, in the plant's own units.
func New(p *Plant, form Form, options Options) (*Problem, error) {
	k, err := p.vector(options.Gain)
	if err = errors.Join(err, options.check()); err != nil {
		return nil, err
	}
	shifted := p.around(make([]float64, p.gains()), -options.Decay)
	switch form {
	case Hermite:
		if options.Gain == nil {
			k = ones(len(k))
		}
		return &Problem{paperHermite(shifted, k, positiveOr(options.Mu, hermiteMu)), p, options.Decay}, nil
	case Lyapunov:
		l, err := newLyapunov(shifted, k, typicalRate(eigenvalues(shifted.feedback(k))), positiveOr(options.Mu, lyapunovMu))
		if err != nil {
			return nil, err
		}
		return &Problem{l, p, options.Decay}, nil
	}
	return nil, fmt.Errorf("the form is %q; one problem has the form %s or %s", form, Hermite, Lyapunov)
}

// Loop judges the gain that a point of the problem begins with.
func (p *Problem) Loop(x []float64) Loop { return p.plant.close(x[:p.plant.gains()], p.decay) }

// ErrNotStable is wrapped by the error of Verify.
var ErrNotStable = errors.New("the gain fails")

// Verify returns the objective at x, and an error unless its gain stabilises.
func (p *Problem) Verify(x []float64) (objective float64, err error) {
	values, err := p.Values(x)
	if loop := p.Loop(x); err == nil && !loop.Stable {
		err = fmt.Errorf("%w: the loop is %s, with the abscissa %.6g", ErrNotStable, loop.Verdict(), loop.Abscissa)
	}
	return values.F, err
}

func ones(n int) []float64 { return slices.Repeat([]float64{1}, n) }

// typicalRate returns the geometric mean of the magnitudes of the eigenvalues that are
// not zero up to rounding, or 1.
func typicalRate(values []complex128) float64 {
	largest, sum, count := 0.0, 0.0, 0.0
	for _, z := range values {
		largest = max(largest, cmplx.Abs(z))
	}
	for _, z := range values {
		if size := cmplx.Abs(z); size > 1e-7*largest {
			sum, count = sum+math.Log(size), count+1
		}
	}
	return positiveOr(math.Exp(sum/count), 1)
}
