package generate

import (
	"crypto/sha256"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/problem"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// probe returns a point inside all strict bounds, and weights for all functions. Its
// numbers are so short that the polynomial families evaluate without rounding.
func probe(c *problem.Checked) ([]float64, problem.Weights) {
	r := newRandom(7, 0)
	x, w := make([]float64, len(c.Start)), problem.Weights{F: 0.75, Blocks: make([]linalg.Sym, len(c.Blocks))}
	for i := range x {
		x[i] = 0.25 + r.positive()/4
	}
	for range c.G {
		w.G = append(w.G, r.signed())
	}
	for k, b := range c.Blocks {
		if !b.IsAffine() {
			w.Blocks[k] = linalg.NewSym(b.Const.N)
			for i := range w.Blocks[k].Val {
				w.Blocks[k].Val[i] = r.signed()
			}
			linalg.MirrorLower(w.Blocks[k].Matrix())
		}
	}
	return x, w
}

// weighted returns the value and the gradient of the sum whose Hessian the problem gives.
func weighted(c *problem.Checked, x []float64, w problem.Weights) (float64, []float64) {
	values, gradients := must(c.Values(x)), must(c.Gradients(x))
	sum, gradient := w.F*values.F+linalg.Dot(w.G, values.G), make([]float64, len(x))
	linalg.Axpy(w.F, gradients.F, gradient)
	jacobian := c.Jacobian
	jacobian.Val = gradients.G
	jacobian.AddProduct(w.G, gradient)
	for k, weight := range w.Blocks {
		if weight.N == 0 {
			continue
		}
		sum += linalg.Dot(weight.Val, values.Blocks[k].Val)
		derivatives := c.Blocks[k].Nonlinear
		derivatives.Val = gradients.Blocks[k]
		for i, e := range derivatives.Entries {
			gradient[i] += e.Multiplicity() * e.Val * weight.At(int(e.Row), int(e.Col))
		}
	}
	return sum, gradient
}

func hessianAt(c *problem.Checked, x []float64, w problem.Weights) linalg.Sym {
	h := c.Structure.Hessian
	h.Val = must(c.Hessian(x, w))
	return h
}

func TestNonlinearDerivativesMatchDifferences(t *testing.T) {
	const step = 1e-6
	for _, family := range []string{"qcqp", "allocation", "bmi", "correlation"} {
		c := must(problem.Check(mustNew(t, family, 11, 1).Problem))
		x, w := probe(c)
		_, gradient := weighted(c, x, w)
		hessian := hessianAt(c, x, w)
		compare := func(what string, exact, ahead, behind float64) {
			if difference := (ahead - behind) / (2 * step); !(math.Abs(exact-difference) <= 1e-6*(1+math.Abs(exact))) {
				t.Errorf("%s: %s is %g, but the difference is %g", family, what, exact, difference)
			}
		}
		for i := range x {
			ahead, behind := slices.Clone(x), slices.Clone(x)
			ahead[i], behind[i] = x[i]+step, x[i]-step
			valueAhead, gradientAhead := weighted(c, ahead, w)
			valueBehind, gradientBehind := weighted(c, behind, w)
			compare(fmt.Sprint("derivative ", i), gradient[i], valueAhead, valueBehind)
			for j := range x {
				compare(fmt.Sprint("second derivative ", i, j), hessian.At(i, j), gradientAhead[j], gradientBehind[j])
			}
		}
	}
}

func TestPlantedNonlinearSolutionsAreGlobalMinima(t *testing.T) {
	for family, draw := range map[string]func(int, random) nonlinear{"qcqp": qcqp, "allocation": allocation, "bmi": bmi} {
		for _, n := range []int{8, 13, 40} {
			instance, solution := mustNew(t, family, n, 1), draw(n, newRandom(1, n)).solution
			c := must(problem.Check(instance.Problem))
			objective, errors, err := c.Judge(solution)
			if err != nil || errors.Worst() > 1e-13 || objective != instance.Optimum {
				t.Errorf("%s: objective %v, optimum %v, errors %+v; %v", instance.Name, objective, instance.Optimum, errors, err)
			}
			x, w := probe(c)
			w.F, w.G = 1, solution.Constraints
			for k, weight := range w.Blocks {
				for at := range weight.Val {
					weight.Val[at] = -solution.Blocks[k].Lower.At(at/weight.N, at%weight.N)
				}
			}
			lower := linalg.NewMatrix(len(x), len(x))
			for e := range hessianAt(c, x, w).Entries {
				lower.Row(int(e.Row))[e.Col] = e.Val
			}
			if !linalg.Cholesky(lower) {
				t.Errorf("%s: the Lagrangian is not strictly convex", instance.Name)
			}
		}
	}
}

func TestNonlinearInstancesNeverChange(t *testing.T) {
	for family, want := range map[string]string{
		"qcqp":        "fa749f4d79beb58f",
		"allocation":  "b9d7dbdb91e848b1",
		"bmi":         "008b6a2d9f13035f",
		"correlation": "a37edda3896523e6",
	} {
		digest := func(seed uint64) string {
			c := must(problem.Check(mustNew(t, family, 20, seed).Problem))
			x, w := probe(c)
			if family == "allocation" { // it divides by x
				x = slices.Repeat([]float64{0.25}, len(x))
			}
			value, gradient := weighted(c, x, w)
			numbers := slices.Concat(c.Start, gradient, []float64{value})
			for _, b := range slices.Concat(c.X, c.G) {
				numbers = append(numbers, b.Lower, b.Upper)
			}
			for _, b := range c.Blocks {
				numbers = slices.Concat(numbers, b.Const.Val, b.Linear.Val, []float64{b.Lower, b.Upper})
			}
			return fmt.Sprintf("%.8x", sha256.Sum256(fmt.Append(nil, numbers)))
		}
		if got := digest(1); got != want {
			t.Errorf("%s: got %s, want %s", family, got, want)
		}
		if digest(2) == want {
			t.Errorf("%s ignores the seed", family)
		}
	}
}
