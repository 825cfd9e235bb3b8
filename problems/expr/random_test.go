package expr

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// twin is an expression with its value at one point, worked out without the graph.
type twin struct {
	Expr
	value float64
}

// randomFunctions grows smooth expressions of moderate size that share their parts.
func randomFunctions(random *rand.Rand, g *Graph, x []float64) []twin {
	made := []twin{{Const(0.7), 0.7}}
	for j, v := range x {
		made = append(made, twin{g.Variable(j), v})
	}
	pick := func() twin {
		among := made
		if random.IntN(2) == 0 {
			among = made[max(0, len(made)-3):]
		}
		t, factor := among[random.IntN(len(among))], []float64{1, 1, -1, 0.6}[random.IntN(4)]
		return twin{t.Times(factor), factor * t.value}
	}
	positive := func(t twin) twin {
		return twin{g.Sum(g.Combine(Pow, t.Expr, Const(2)), Const(1)), t.value*t.value + 1}
	}
	for range 5 + random.IntN(40) {
		a, b := pick(), pick()
		var t twin
		switch random.IntN(9) {
		case 0:
			var terms []Expr
			for range random.IntN(2 * len(x)) {
				term := pick()
				terms, t.value = append(terms, term.Expr), t.value+term.value
			}
			t.Expr = g.Sum(terms...)
		case 1:
			t = twin{g.Combine(Sub, a.Expr, b.Expr), a.value - b.value}
		case 2:
			t = twin{g.Combine(Mul, a.Expr, b.Expr), a.value * b.value}
		case 3:
			b = positive(b)
			t = twin{g.Combine(Div, a.Expr, b.Expr), a.value / b.value}
		case 4:
			a = positive(a)
			t = twin{g.Combine(Pow, a.Expr, b.Expr), math.Pow(a.value, b.value)}
		case 5:
			b = positive(b)
			t = twin{g.Combine(Atan2, a.Expr, b.Expr), math.Atan2(a.value, b.value)}
		case 6:
			t = twin{g.Apply(Sin, a.Expr), math.Sin(a.value)}
		case 7:
			t = twin{g.Combine(Div, a.Expr, Const(3)), a.value / 3}
		default:
			condition := g.Combine(Less, g.Apply(Cos, b.Expr), Const(2)) // true, but not known to be
			t = twin{g.If(condition, a.Expr, b.Expr), a.value}
		}
		if math.Abs(t.value) < 2 {
			made = append(made, t)
		}
	}
	return []twin{made[len(made)-1], pick(), pick(), pick()}
}

func checkRandomFunctions(t *testing.T, seed uint64) {
	random := rand.New(rand.NewPCG(seed, 0))
	x := make([]float64, 1+random.IntN(16))
	for j := range x {
		x[j] = 2*random.Float64() - 1
	}
	g := NewGraph(len(x))
	var functions []Expr
	var values []float64
	for _, f := range randomFunctions(random, g, x) {
		functions, values = append(functions, f.Expr), append(values, f.value)
	}
	d := compileDense(t, g, functions...)
	wantClose(t, "the list of values", d.work.Values(x), values, 1e-12)
	for i := range d.weights {
		d.weights[i] = random.NormFloat64()
	}
	d.checkDifferences(t, x)

	ptr, row := d.program.HessianPattern()
	for j := range x {
		if column := row[ptr[j]:ptr[j+1]]; !slices.IsSorted(column) || len(column) > 0 && int(column[0]) < j {
			t.Fatalf("column %d has the rows %v", j, column)
		}
	}
}

func TestRandomFunctionsAgainstDifferences(t *testing.T) {
	for seed := range uint64(1000) {
		t.Run("", func(t *testing.T) { checkRandomFunctions(t, seed) })
	}
}
