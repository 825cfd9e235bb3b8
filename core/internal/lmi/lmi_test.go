package lmi

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/labrun-opt/labrun/core/linalg"
)

// fixture is an operator beside its matrices written out in full.
type fixture struct {
	*Operator
	full []*mat.Dense // by variable
	rng  *rand.Rand
}

func newFixture(seed uint64, n int, density float64) fixture {
	f := fixture{rng: rand.New(rand.NewPCG(seed, 1))}
	var stack linalg.Stack
	for variable := range 14 {
		var entries []linalg.Entry
		switch {
		case variable == 3: // in no matrix
		case variable%5 == 4:
			a := f.vector(n)
			for i := range int32(n) {
				for j := range i + 1 {
					entries = append(entries, linalg.Entry{Row: i, Col: j, Val: float64(variable-6) * a[i] * a[j]})
				}
			}
		default:
			for range 1 + int(density*float64(variable%4*n*n)) {
				entries = append(entries, linalg.Entry{Row: f.rng.Int32N(int32(n)), Col: f.rng.Int32N(int32(n)), Val: f.rng.NormFloat64()})
			}
		}
		stack.Append(variable, entries)
		f.full = append(f.full, mat.NewDense(n, n, nil))
	}
	for variable, e := range stack.Entries {
		f.full[variable].Set(int(e.Row), int(e.Col), e.Val)
		f.full[variable].Set(int(e.Col), int(e.Row), e.Val)
	}
	f.Operator = New(n, stack)
	f.Scratch = new(Scratch)
	return f
}

func (f fixture) vector(n int) []float64 {
	v := make([]float64, n)
	for i := range v {
		v[i] = f.rng.NormFloat64()
	}
	return v
}

func (f fixture) square(symmetric bool) (linalg.Matrix, *mat.Dense) {
	m := linalg.View(f.N, f.N, f.vector(f.N*f.N))
	if symmetric {
		linalg.MirrorLower(m)
	}
	return m, mat.NewDense(f.N, f.N, m.Data)
}

func traceOf(factors ...mat.Matrix) float64 {
	var product mat.Dense
	product.Product(factors...)
	return mat.Trace(&product)
}

func expectNear(t *testing.T, what string, got, want float64) {
	t.Helper()
	if !(math.Abs(got-want) <= 1e-9*(1+math.Abs(want))) {
		t.Fatalf("%s = %g, want %g", what, got, want)
	}
}

func forFixtures(t *testing.T, test func(*testing.T, fixture)) {
	for seed, n := range []int{2, 5, 13, 40} {
		for _, density := range []float64{0, 0.003, 0.2} {
			t.Run(fmt.Sprint(n, "/", density), func(t *testing.T) { test(t, newFixture(uint64(seed), n, density)) })
		}
	}
}

func TestEveryFormulaGivesTheHessian(t *testing.T) {
	forFixtures(t, func(t *testing.T, f fixture) {
		w, denseW := f.square(true)
		z, denseZ := f.square(true)
		want := map[[2]int32]float64{}
		for k, i := range f.Vars {
			for _, j := range f.Vars[:k+1] {
				want[[2]int32{i, j}] = traceOf(denseW, f.full[i], denseZ, f.full[j])
			}
		}
		f.plan()
		for _, chosen := range []formula{sparse, lookAhead, dense} {
			for k := range f.plans {
				if f.plans[k].index.rows != nil {
					f.plans[k].formula = chosen
				}
			}
			rows := 0
			f.Assemble(w, z, func(k int, row []float64) {
				rows++
				for j, got := range row[:k+1] {
					expectNear(t, fmt.Sprintf("formula %d, entry (%d, %d)", chosen, k, j), got, want[[2]int32{f.Vars[k], f.Vars[j]}])
				}
			})
			if rows != len(f.full)-1 {
				t.Fatalf("%d rows were assembled", rows)
			}
		}
		diagonal := make([]float64, len(f.full))
		f.AddDiagonal(w, z, diagonal)
		for i, got := range diagonal {
			expectNear(t, "the diagonal", got, want[[2]int32{int32(i), int32(i)}])
		}
	})
}

func TestAdjoints(t *testing.T) {
	forFixtures(t, func(t *testing.T, f fixture) {
		z, denseZ := f.square(true)
		y, denseY := f.square(false)
		plain, ofProduct := make([]float64, len(f.full)), make([]float64, len(f.full))
		f.Adjoint(2, z, plain)
		f.AdjointOfProduct(3, z, y, ofProduct)
		for i, a := range f.full {
			expectNear(t, "the adjoint", plain[i], 2*traceOf(a, denseZ))
			expectNear(t, "the adjoint of a product", ofProduct[i], 3*traceOf(a, denseZ, denseY))
		}
	})
}

func TestSum(t *testing.T) {
	forFixtures(t, func(t *testing.T, f fixture) {
		d, n := f.vector(len(f.full)), f.N
		want := mat.NewDense(n, n, nil)
		want.Apply(func(r, c int, _ float64) (entry float64) {
			for i, a := range f.full {
				entry -= 2 * d[i] * a.At(r, c)
			}
			if r == c {
				entry += 0.5
			}
			return entry
		}, want)
		sum := f.NewSum()
		sum.Set(-2, d, 0.5)

		w, denseW := f.square(true)
		written, product, image := linalg.NewMatrix(n, n), linalg.NewMatrix(n, n), make([]float64, n)
		sum.AddTo(1, written)
		sum.Mul(w, product)
		sum.MulVec(w.Row(0), image)
		var wantProduct mat.Dense
		wantProduct.Mul(want, denseW)
		largest := math.Inf(-1)
		for r := range n {
			for c := range n {
				expectNear(t, "AddTo", written.Row(r)[c], want.At(r, c))
				expectNear(t, "Mul", product.Row(r)[c], wantProduct.At(r, c))
			}
			expectNear(t, "MulVec", image[r], wantProduct.At(r, 0))
			largest = max(largest, want.At(r, r))
		}
		expectNear(t, "Dot", sum.Dot(w), mat.Trace(&wantProduct))
		expectNear(t, "LargestDiagonal", sum.LargestDiagonal(), largest)
	})
}

func TestOnlyRankOnesBecomeVectors(t *testing.T) {
	if got := newFixture(1, 13, 0.2).rankOnes.vars; len(got) != 2 || got[0] != 4 || got[1] != 9 {
		t.Errorf("the variables kept as vectors are %v, want 4 and 9", got)
	}
	var entries []linalg.Entry
	for i := range int32(12) {
		for j := range i + 1 {
			entries = append(entries, linalg.Entry{Row: i, Col: j, Val: 1})
		}
	}
	entries[40].Val += 1e-12
	var stack linalg.Stack
	stack.Append(0, entries)
	if got := New(12, stack).rankOnes.vars; got != nil {
		t.Error("a matrix that is only near rank one was replaced")
	}
}
