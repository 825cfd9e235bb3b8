package spectrum

import (
	"math"
	"slices"
	"testing"

	"github.com/labrun-opt/labrun/core/linalg"
)

// The least eigenvalue of [a, b; b, c] with a huge a is c - b²/a.
func TestAGradedMatrixIsJudgedByItsSmallRows(t *testing.T) {
	for _, a := range []float64{1e12, 1e40, 1e200} {
		for _, least := range []float64{1e-3, 1e-9, -1e-9, -1e-6, -0.5} {
			entries := []linalg.Entry{{Val: a}, {Row: 1, Val: math.Sqrt(a)}, {Row: 1, Col: 1, Val: 1 + least}}
			if got, want := positivePart(2, -1, slices.Values(entries)), max(0, -least); got < 0.999*want || got > 1.2*want {
				t.Errorf("with a = %g the bound is %g, want %g", a, got, want)
			}
		}
	}
}

func TestRoundingStillCountsInAMatrixThatIsLargeThroughout(t *testing.T) {
	entries := []linalg.Entry{{Val: 1e16}, {Row: 1, Val: 1e16}, {Row: 1, Col: 1, Val: 1e16}}
	if got := positivePart(2, -1, slices.Values(entries)); !(got > 0.1) {
		t.Errorf("the bound is %g", got)
	}
}

// The adjacency matrix of a path has the largest eigenvalue 2·cos(π/(n+1)).
func TestALargeSparseMatrixGetsATightUpperBound(t *testing.T) {
	for _, n := range []int{200, 5000} {
		for _, scale := range []float64{1e-6, 1, 1e4} {
			for _, excess := range []float64{-1e-9, 1e-9, 1e-6, 0.3, 50} {
				var entries []linalg.Entry
				for i := range int32(n) {
					entries = append(entries, linalg.Entry{Row: i, Col: i, Val: scale * (excess - 2*math.Cos(math.Pi/float64(n+1)))})
					if i > 0 {
						entries = append(entries, linalg.Entry{Row: i, Col: i - 1, Val: scale})
					}
				}
				if got, want := PositivePart(n, slices.Values(entries)), max(0, scale*excess); got < want || got > 1.011*want {
					t.Errorf("order %d, scale %g: the bound is %g, want %g", n, scale, got, want)
				}
			}
		}
	}
}
