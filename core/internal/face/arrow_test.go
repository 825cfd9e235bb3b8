package face

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/problem"
)

func TestTheInverseOfAnArrowActsAsTheDenseOne(t *testing.T) {
	const n, head = leastArrow, 7
	random := rand.New(rand.NewPCG(1, 2))
	var entries []linalg.Entry
	for i := range int32(n) {
		if entries = append(entries, linalg.Entry{Row: i, Col: i, Val: 1 + random.Float64()}); i != head {
			entries = append(entries, linalg.Entry{Row: max(i, head), Col: min(i, head), Val: random.NormFloat64() / 20})
		}
	}
	d := data{Structure: problem.Structure{Blocks: []problem.Block{{Bound: problem.AtLeast(0), Const: linalg.SparseSym(n, entries)}}}}
	arrow := d.read(true)
	if arrow.size != 2*n || arrow.head(0) != head {
		t.Fatalf("the table has the size %d and the head %d", arrow.size, arrow.head(0))
	}
	dense := *arrow
	dense.cones, dense.size = []cone{{rows: arrow.cones[0].rows, head: none}}, n*n

	// sandwiched returns the diagonal of the inverse and the product, by entries.
	sandwiched := func(table *table) (all []float64) {
		values, change := make([]float64, table.size), make([]float64, table.size)
		for q, e := range table.entries {
			values[table.place(e.row, e.col)], change[table.place(e.row, e.col)] = e.constant, math.Sin(float64(q))
		}
		rows, shift := table.cones[0].rows, func(int) float64 { return 0.1 }
		if !table.isDefiniteWith(values, rows, shift) || table.isDefiniteWith(values, rows, func(int) float64 { return -0.99 }) {
			t.Error("it is definite with one shift, and not with the other")
		}
		m := metric{Reduction: &Reduction{table: table}, weights: make([]float64, table.size)}
		m.addInverse(values, rows, shift)
		m.sandwiches[0](change)
		for _, e := range table.entries {
			all = append(all, m.weights[table.place(e.row, e.col)], change[table.place(e.row, e.col)])
		}
		return all
	}
	if !slices.EqualFunc(sandwiched(arrow), sandwiched(&dense), func(a, b float64) bool { return math.Abs(a-b) < 1e-12 }) {
		t.Error("the products differ")
	}
}
