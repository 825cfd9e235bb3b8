package factor

import "math"

// noise is the share of its terms below which a sum is taken for rounding error.
const noise = 2e-14

// offDiagonalNoise allows for rounding errors off the diagonal of an equilibrated matrix,
// which reach the diagonal squared: an entry below noise·offDiagonalNoise counts as zero.
const offDiagonalNoise = 1e-12

// rounding estimates how much rounding error the diagonal entry of a row has gathered.
// It changes with the scale of the row as the entry does, so it tells a pivot that
// cancellation has wiped out from one that is merely small.
type rounding struct {
	// mass sums the magnitudes of the terms that made the entry.
	mass float64
	// The entry also inherits Σ L⁻¹[i,p]²·mass[p] from the pivots p before it. Forward
	// substitution on √mass with random factors samples the root of that sum; twice, as
	// one sample is too often near zero.
	sample0, sample1 float64
}

// terms returns the size of all that made the entry.
func (r *rounding) terms() float64 {
	return r.mass + (r.sample0*r.sample0+r.sample1*r.sample1)/2
}

// asPivot returns the samples that a row hands on. The factors are a hash of its index.
func (r *rounding) asPivot(row int32) (sample0, sample1 float64) {
	const golden = 0x9e3779b97f4a7c15
	hash := uint64(row+1) * golden
	hash = (hash ^ hash>>29) * golden
	size := math.Sqrt(3*r.mass) / (1 << 31) // gives a uniform int32 the variance mass
	return r.sample0 + size*float64(int32(hash>>32)), r.sample1 + size*float64(int32(hash>>8))
}
