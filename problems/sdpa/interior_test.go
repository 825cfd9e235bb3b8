package sdpa

import (
	"slices"
	"testing"

	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/problem"
)

func TestDiagonalIsRaisedOnlyWhereAndAsFarAsNeeded(t *testing.T) {
	const violation = 1e-6
	z, _ := interior(linalg.Sym{N: 4, Val: []float64{
		1, 1 + violation, 0, 0,
		1 + violation, 1, 0, 0,
		0, 0, 7, 0,
		0, 0, 0, 0,
	}})
	if raise := z.At(0, 0) - 1; raise <= violation || raise > 1.16*violation || z.At(1, 1) != z.At(0, 0) {
		t.Errorf("the violated part has the diagonal %v, %v", z.At(0, 0), z.At(1, 1))
	}
	if z.At(0, 1) != 1+violation || z.At(2, 2) != 7 {
		t.Errorf("other entries changed to %v and %v", z.At(0, 1), z.At(2, 2))
	}
	if zero := z.At(3, 3); zero <= 0 || zero > 1e-13 {
		t.Errorf("a zero became %v", zero)
	}
}

func TestMultiplierIsRaisedOnlyIfItsQualityStays(t *testing.T) {
	// Minimise x subject to [x 1; 1 x] ⪰ 0. The gap of x = 1 + d is about d/3.
	p := checked(t, mustParse(t, "p.dat-s", "1\n1\n2\n1\n0 1 1 2 -1\n1 1 1 1 1\n1 1 2 2 1\n"))
	for name, c := range map[string]struct {
		x, leastEigenvalue float64
		raised             bool
	}{
		"definite":                      {1 + 1e-7, 1e-9, false},
		"singular, at the solution":     {1, 0, true},
		"indefinite beside a wider gap": {1 + 1e-7, -1e-10, false},
		"indefinite, the worst error":   {1, -1e-7, false},
	} {
		off := c.leastEigenvalue - 0.5
		given := []float64{0.5, off, off, 0.5}
		s := problem.Solution{X: []float64{c.x}, Blocks: []problem.BlockMultipliers{{Lower: linalg.Sym{N: 2, Val: slices.Clone(given)}}}}
		y := interiorMultipliers(p, s)[0].Lower
		if raised := y.At(0, 0) > 0.5; raised != c.raised || raised && y.At(0, 0) <= -off || y.At(0, 1) != off {
			t.Errorf("%s: the multiplier became %v", name, y.Val)
		}
		if !slices.Equal(s.Blocks[0].Lower.Val, given) {
			t.Errorf("%s: the caller's solution changed", name)
		}
	}
}
