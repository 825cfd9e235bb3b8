package sdpa

import (
	"slices"
	"testing"

	"github.com/labrun-opt/labrun/core/linalg"
)

func TestSlackIsRaisedOnlyWhereAndAsFarAsNeeded(t *testing.T) {
	const violation = 1e-6
	z := interiorSlack(linalg.Sym{N: 4, Val: []float64{
		1, 1 + violation, 0, 0,
		1 + violation, 1, 0, 0,
		0, 0, 7, 0,
		0, 0, 0, 0,
	}})
	if raise := z.At(0, 0) - 1; raise <= violation || raise > 4*violation || z.At(1, 1) != z.At(0, 0) {
		t.Errorf("the violated part has the diagonal %v, %v", z.At(0, 0), z.At(1, 1))
	}
	if z.At(0, 1) != 1+violation || z.At(2, 2) != 7 {
		t.Errorf("other entries changed to %v and %v", z.At(0, 1), z.At(2, 2))
	}
	if zero := z.At(3, 3); zero <= 0 || zero > 1e-13 {
		t.Errorf("a zero became %v", zero)
	}
}

func TestMultiplierChangesOnlyByRounding(t *testing.T) {
	singular := interiorMultiplier(linalg.Sym{N: 2, Val: []float64{1e6, 1, 1, 1e-6}})
	for i, was := range []float64{1e6, 1e-6} {
		if change := singular.At(i, i)/was - 1; change <= 0 || change > 1e-13 {
			t.Errorf("diagonal entry %d changed by the share %v", i, change)
		}
	}
	for name, values := range map[string][]float64{"definite": {2, 1, 1, 2}, "indefinite": {1, 1 + 1e-9, 1 + 1e-9, 1}, "negative": {-1e-9, 0, 0, 1}} {
		if got := interiorMultiplier(linalg.Sym{N: 2, Val: slices.Clone(values)}); !slices.Equal(got.Val, values) {
			t.Errorf("a %s multiplier became %v", name, got.Val)
		}
	}
}
