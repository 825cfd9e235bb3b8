package sof

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// Loop is a plant with a gain.
type Loop struct {
	Gain        [][]float64  // K, by rows
	Eigenvalues []complex128 // of A + BKC, the rightmost first
	Abscissa    float64      // the largest real part
	Decay       float64      // the rate that was asked for
	// Stable says that every eigenvalue lies left of −Decay, and so far
	// that rounding cannot have put it there.
	Stable bool
}

// Close judges a gain, given by rows, against a decay rate. A nil gain is zero.
func (p *Plant) Close(gain [][]float64, decay float64) (Loop, error) {
	k, err := p.vector(gain)
	if err != nil {
		return Loop{}, err
	}
	return p.close(k, decay), nil
}

func (p *Plant) vector(gain [][]float64) ([]float64, error) {
	if gain == nil {
		return make([]float64, p.gains()), nil
	}
	k, err := fromRows("K", gain)
	if err != nil {
		return nil, err
	}
	if rows, cols := k.Dims(); rows != p.m || cols != p.p {
		return nil, fmt.Errorf("the gain is %d×%d, and the plant needs %d×%d", rows, cols, p.m, p.p)
	}
	return mat.DenseCopyOf(k.T()).RawMatrix().Data, nil
}

func (p *Plant) close(k []float64, decay float64) Loop {
	loop := Loop{Decay: decay, Gain: make([][]float64, p.m), Eigenvalues: eigenvalues(p.feedback(k))}
	for i, v := range k {
		input, _ := p.place(i)
		loop.Gain[input] = append(loop.Gain[input], v)
	}
	loop.Abscissa = real(loop.Eigenvalues[0])
	loop.Stable = loop.Abscissa < -decay && p.clearsLine(k, loop.Eigenvalues, -decay)
	return loop
}

// roundingMargin is the relative perturbation that a verdict must survive. It is 450
// machine epsilons; forming A + BKC and the QR algorithm commit a few.
const roundingMargin = 1e-13

// clearsLine reports whether no perturbation of the size of rounding errors moves an
// eigenvalue to the nearest point s of a vertical line. The least one that does has the
// norm 1/‖(sI − M)⁻¹‖, which also holds for multiple eigenvalues.
func (p *Plant) clearsLine(k []float64, values []complex128, line float64) bool {
	m, bound := p.feedback(k), p.magnitudes(k)
	d := balance(bound)
	m.Apply(func(i, j int, v float64) float64 { return v * d[j] / d[i] }, m)
	rounding := roundingMargin * frobenius(bound)

	frequencies := []float64{0}
	for _, z := range values {
		frequencies = append(frequencies, math.Abs(imag(z)))
	}
	slices.Sort(frequencies)
	cleared := math.Inf(-1) // that norm changes no faster than s, so one frequency vouches for those near it
	for _, omega := range slices.Compact(frequencies) {
		if omega < cleared {
			continue
		}
		resolvent, _ := complexOf(m).subtractFrom(complex(line, omega)).invert()
		if !(rounding*resolvent.frobenius() < 1) {
			return false
		}
		cleared = omega + 1/resolvent.frobenius() - rounding*math.Sqrt(float64(len(values)))
	}
	return true
}

// magnitudes returns |A| + |B||K||C|, to which the errors in A + BKC are proportional.
func (p *Plant) magnitudes(k []float64) *mat.Dense {
	abs := func(m *mat.Dense) *mat.Dense {
		var result mat.Dense
		result.Apply(func(_, _ int, v float64) float64 { return math.Abs(v) }, m)
		return &result
	}
	positive := *p
	positive.a, positive.b, positive.c = abs(p.a), abs(p.b), abs(p.c)
	return positive.feedback(abs(mat.NewDense(1, len(k), k)).RawMatrix().Data)
}
