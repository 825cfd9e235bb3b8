package linalg_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/labrun-opt/labrun/core/linalg"
)

func TestLanczosFindsTheLeastEigenvalue(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	spectra := map[string]func(i int) float64{
		"spread":    func(int) float64 { return rng.NormFloat64() },
		"clustered": func(int) float64 { return -1 + 1e-4*rng.Float64() },
		"repeated":  func(i int) float64 { return float64(i%2) - 2 },
		"graded":    func(i int) float64 { return math.Pow(10, float64(i%4)) - 3 },
		"zero":      func(int) float64 { return 0 },
	}
	var lanczos linalg.Lanczos
	for name, eigenvalue := range spectra {
		for _, n := range []int{1, 2, 7, 150} {
			values := make([]float64, n)
			for i := range values {
				values[i] = eigenvalue(i)
			}
			got := lanczos.Least(n, func(v, dst []float64) {
				for i := range v {
					dst[i] = values[i] * v[i]
				}
			}, 1e-3, 1)
			if want := slices.Min(values); !(math.Abs(got-want) <= 2e-3*max(1, math.Abs(want))) {
				t.Errorf("%s, order %d: got %g, want %g", name, n, got, want)
			}
		}
	}
}
