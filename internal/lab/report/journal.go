package report

import (
	"math"
	"slices"

	"github.com/labrun-opt/labrun/internal/lab/report/compare"
	"github.com/labrun-opt/labrun/internal/lab/report/stats"
	"github.com/labrun-opt/labrun/internal/lab/report/table"
	"github.com/labrun-opt/labrun/internal/lab/store"
)

// resultsTable is the standard table of a paper, with a group of rows for each instance.
func (sc *scope) resultsTable() *table.Table {
	t := sc.longTable("The problem has n variables, m scalar constraints, and matrix constraints of orders that sum to d. "+
		"Bold marks the best value, and the least KKT error, steps and seconds among the runs that reached it. Repeats count by their median.",
		"n", "m", "d", "variant", "objective", "error", "steps", "seconds")
	t.Grouped, t.Keys, t.TextColumns = t.Keys+3, t.Keys+4, t.Keys+4
	for p, in := range sc.instances {
		place, best := append(sc.place(p, in), in.size(sc.variants)...), sc.atBest(in, sc.variants)
		var rows [][]table.Cell
		var leading [4][]*table.Cell // by column
		for _, v := range sc.variants {
			if len(in.trials[v]) > 0 {
				rows = append(rows, slices.Concat(place, []table.Cell{variantCell(v)}, in.trials[v].results()))
			}
			if best[v] {
				for j := range leading {
					leading[j] = append(leading[j], &rows[len(rows)-1][t.Keys+j])
				}
			}
		}
		if len(rows) > 1 {
			embolden(leading[0])
			for _, costs := range leading[1:] {
				emboldenLeast(costs)
			}
		}
		t.Rows = append(t.Rows, rows...)
	}
	return t
}

// size is that of the problem as the first variant with a result poses it.
func (in instance) size(variants []*store.Variant) []table.Cell {
	for _, v := range variants {
		if t := in.trials[v]; len(t) > 0 && t[0].Shape != (store.Shape{}) {
			return []table.Cell{table.Count(t[0].Shape.Variables), table.Count(t[0].Shape.Constraints), table.Count(t[0].Shape.Order)}
		}
	}
	return make([]table.Cell, 3)
}

// results are the objective or why there is none, the error, the steps and the seconds.
func (t trial) results() []table.Cell {
	median := func(of func(*store.Run) float64) float64 {
		var values []float64
		for _, run := range t {
			values = append(values, of(run))
		}
		return stats.Median(values)
	}
	cells, run := make([]table.Cell, 4), t.failure()
	if run != nil {
		cells[0] = table.Text(outcome(run))
	} else {
		run = t.answer()
		cells[0] = answerCell(run)
	}
	if !run.Proved() {
		cells[1] = table.Formatted("%.1e", float64(run.KKTError))
	}
	if steps := median(compare.Steps.Of); run.Seconds.IsFinite() && (run.Solved || steps > 0) {
		cells[2] = costCell(compare.Steps, steps)
	}
	cells[3] = table.Number(median(compare.Time.Of))
	return cells
}

func embolden(cells []*table.Cell) {
	for _, cell := range cells {
		cell.Bold = true
	}
}

// emboldenLeast goes by the numbers as they are shown, so that those that look equal are marked alike.
func emboldenLeast(cells []*table.Cell) {
	least := math.Inf(1)
	for _, cell := range cells {
		least = min(least, cell.Rounded())
	}
	for _, cell := range cells {
		cell.Bold = cell.Exact != "" && cell.Rounded() == least
	}
}
