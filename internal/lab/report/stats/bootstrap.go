package stats

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// FewestForInterval is the size below which a sample has too few distinct resamples to show its tails.
const FewestForInterval = 5

// Significance is the level of all tests and intervals.
const Significance = 0.05

const resamples = 2000

// Estimate is a value with its 95% confidence interval. What cannot be estimated is NaN.
type Estimate struct{ Value, Low, High float64 }

// MeanRatio returns the geometric mean of independent ratios with a bootstrap interval. The same
// ratios always give the same interval.
//
// Plain percentiles give too narrow an interval for a small sample. They are therefore moved out
// as far as Student's t is wider than the normal law (Hesterberg's expanded percentile interval).
func MeanRatio(ratios []float64) Estimate {
	e := Estimate{ShiftedMean(ratios, 0), math.NaN(), math.NaN()}
	if len(ratios) < FewestForInterval {
		return e
	}
	logs, n := make([]float64, len(ratios)), float64(len(ratios))
	for i, ratio := range ratios {
		logs[i] = math.Log(ratio)
	}
	slices.Sort(logs) // so that the order of the problems does not matter
	random, means := rand.New(rand.NewPCG(1, 1)), make([]float64, resamples)
	for i := range means {
		for range logs {
			means[i] += logs[random.IntN(len(logs))]
		}
		means[i] /= n
	}
	slices.Sort(means)
	tail := distuv.UnitNormal.CDF(math.Sqrt(n/(n-1)) * distuv.StudentsT{Sigma: 1, Nu: n - 1}.Quantile(Significance/2))
	e.Low = math.Exp(stat.Quantile(tail, stat.Empirical, means, nil))
	e.High = math.Exp(stat.Quantile(1-tail, stat.Empirical, means, nil))
	return e
}
