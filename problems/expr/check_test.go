package expr

import (
	"math"
	"slices"
	"testing"
)

// dense evaluates one weighted sum of functions with full vectors and matrices.
type dense struct {
	program *Program
	work    *Evaluator
	weights []float64
}

func compileDense(tb testing.TB, g *Graph, functions ...Expr) dense {
	tb.Helper()
	p, err := g.Compile(functions...)
	if err != nil {
		tb.Fatal(err)
	}
	return dense{p, p.NewEvaluator(), slices.Repeat([]float64{1}, len(functions))}
}

func (d dense) value(x []float64) (sum float64) {
	for i, v := range d.work.Values(x) {
		sum += d.weights[i] * v
	}
	return sum
}

func (d dense) gradient(x []float64) []float64 {
	sum, entries := make([]float64, len(x)), d.work.Gradients(x)
	for i, w := range d.weights {
		for _, j := range d.program.GradientPattern(i) {
			sum[j] += w * entries[0]
			entries = entries[1:]
		}
	}
	return sum
}

func (d dense) hessian(x []float64) []float64 {
	n := len(x)
	full, entries := make([]float64, n*n), d.work.Hessian(x, d.weights)
	ptr, row := d.program.HessianPattern()
	for j := range n {
		for k := ptr[j]; k < ptr[j+1]; k++ {
			full[int(row[k])*n+j], full[j*n+int(row[k])] = entries[k], entries[k]
		}
	}
	return full
}

// checkDifferences compares both derivatives with central differences of order four.
func (d dense) checkDifferences(t *testing.T, x []float64) {
	t.Helper()
	const h = 1e-4
	n, gradient, hessian := len(x), d.gradient(x), d.hessian(x)
	for j := range n {
		slope, column := 0.0, make([]float64, n)
		for _, stencil := range [][2]float64{{-2, 1}, {-1, -8}, {1, 8}, {2, -1}} {
			moved, weight := slices.Clone(x), stencil[1]/(12*h)
			moved[j] += stencil[0] * h
			slope += weight * d.value(moved)
			for i, v := range d.gradient(moved) {
				column[i] += weight * v
			}
		}
		wantClose(t, "a first derivative", gradient[j:j+1], []float64{slope}, 1e-8)
		wantClose(t, "a column of the Hessian", hessian[j*n:(j+1)*n], column, 1e-8)
	}
}

func wantClose(t *testing.T, what string, got, want []float64, tolerance float64) {
	t.Helper()
	if !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) <= tolerance*(1+math.Abs(b)) }) {
		t.Fatalf("%s is %v, want %v", what, got, want)
	}
}

func variables(g *Graph) (x []Expr) {
	for j := range g.variables {
		x = append(x, g.Variable(j))
	}
	return x
}
