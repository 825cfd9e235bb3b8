package gauge

import (
	"math"

	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/problem"
)

// alongValleys is the error of stationarity with only the curvature that is met along some conjugate directions.
// Once those have crossed the steep sides of a narrow valley, they follow its bottom. sides is the curvature of all variables together.
func (g *Gauge) alongValleys(s problem.Solution, at *sample, z *sizes, theta, slope, sides float64) (worst float64) {
	const mostDirections, affordable = 12, 1e5 // the second in derivatives
	n, step := len(at.x), 1e-3*theta
	directions := min(n, mostDirections, affordable/(n+len(at.slopes)))
	if directions == 0 {
		return 0
	}
	left, way, product := make([]float64, n), make([]float64, n), make([]float64, n)
	for i, r := range at.residual {
		left[i] = -r * z.costed[i]
	}
	s.X = make([]float64, n)
	for k, before := 0, math.Inf(1); k < directions; k++ {
		now := linalg.Dot(left, left)
		linalg.Combine(way, 1, left, now/before, way)
		length := linalg.NormInf(way)
		if before = now; !(now > 0 && linalg.Finite(length)) {
			break
		}
		for i, v := range at.x {
			s.X[i] = v + step*way[i]/length*z.costed[i]
		}
		near := g.probe(s)
		if near == nil {
			break
		}
		fall := 0.0
		for i, r := range at.residual {
			product[i], fall = (near.residual[i]-r)*z.costed[i]/step, fall-r*z.costed[i]*way[i]/length
		}
		curve := linalg.Dot(product, way) / length
		// A slope this small may be rounding, so values must bear it out.
		shown := fall > rounding*sides || math.Abs(g.p.Sense()*(near.value-at.value)/step+fall) < fall/4 && step*fall > rounding*math.Abs(at.value)
		if shown {
			worst = max(worst, stride*fall/(slope+reach*math.Abs(curve)))
		}
		if !(curve > 0) {
			break
		}
		linalg.Axpy(-now/(curve*length), product, left)
	}
	return worst
}
