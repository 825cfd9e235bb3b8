package generate

import "math/rand/v2"

// random uses only the raw output of PCG, which its algorithm fixes.
type random struct{ source *rand.PCG }

func newRandom(seed uint64, size int) random { return random{rand.NewPCG(seed, uint64(size))} }

// below returns an integer in [0, n).
func (r random) below(n int) int { return int(r.source.Uint64() % uint64(n)) }

// positive returns a multiple of 1/64 in (0, 1].
func (r random) positive() float64 { return float64(1+r.below(64)) / 64 }

// signed returns a nonzero multiple of 1/64 in [-1, 1].
func (r random) signed() float64 {
	if r.below(2) == 0 {
		return -r.positive()
	}
	return r.positive()
}
