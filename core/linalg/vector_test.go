package linalg

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestVectorKernels(t *testing.T) {
	onEveryPath(t, func(t *testing.T, rng *rand.Rand) {
		for _, n := range ordersUpTo(75, 1001) {
			x, y := paddedRandom(rng, 1, n), paddedRandom(rng, 1, n)
			dot, size := plainProduct(x, Plain, y, Transposed)
			requireWithin(t, "Dot", View(1, 1, []float64{Dot(x.Row(0), y.Row(0))}), dot, size, 2*n)

			both := View(2, n, append(append([]float64{}, x.Row(0)...), y.Row(0)...))
			check := func(name string, alpha, beta float64, update func(y []float64)) {
				got := cloned(y)
				update(got.Row(0))
				want, size := plainProduct(View(1, 2, []float64{alpha, beta}), Plain, both, Plain)
				requireWithin(t, name, got, want, size, 4)
				requireUntouched(t, name, y, got)
			}
			check("Axpy", 0.3, 1, func(y []float64) { Axpy(0.3, x.Row(0), y) })
			check("Scale", 0, -1.7, func(y []float64) { Scale(-1.7, y) })
			check("Combine in place", 0.3, -1.7, func(y []float64) { Combine(y, 0.3, x.Row(0), -1.7, y) })
			check("Combine", 0.3, -1.7, func(dst []float64) { clear(dst); Combine(dst, 0.3, x.Row(0), -1.7, y.Row(0)) })
		}
	})
}

func TestNormsSeeEveryEntry(t *testing.T) {
	onEveryPath(t, func(t *testing.T, rng *rand.Rand) {
		for _, n := range ordersUpTo(45) {
			for i := range n {
				for _, v := range []float64{2, -2, math.Inf(-1), math.NaN()} {
					x, want := randomVector(rng, n), 0.0
					x[i] = v
					for _, entry := range x {
						want += entry * entry
					}
					if got := NormInf(x); got != math.Abs(v) && (!math.IsNaN(got) || !math.IsNaN(v)) {
						t.Fatalf("NormInf with %v at %d of %d is %v", v, i, n, got)
					}
					if got := Norm2(x); math.IsNaN(got) != math.IsNaN(v) || math.Abs(got*got-want) > 1e-13 {
						t.Fatalf("Norm2 with %v at %d of %d is %v", v, i, n, got)
					}
				}
			}
		}
	})
}

func TestNorm2AtTheEndsOfTheRange(t *testing.T) {
	for _, unit := range []float64{0, 0x1p-1070, 0x1p-530, 0x1p600} {
		if got := Norm2([]float64{3 * unit, -4 * unit}); got != 5*unit {
			t.Errorf("got %v, want %v", got, 5*unit)
		}
	}
}
