package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/labrun-opt/labrun/internal/lab/report/compare"
	"github.com/labrun-opt/labrun/internal/lab/report/stats"
	"github.com/labrun-opt/labrun/internal/lab/report/table"
	"github.com/labrun-opt/labrun/internal/lab/store"
	"github.com/labrun-opt/labrun/internal/text/label"
)

// meanCell is missing for a variant that has no mean.
func meanCell(means map[*store.Variant]float64, v *store.Variant) table.Cell {
	if mean, ok := means[v]; ok {
		return table.Number(mean)
	}
	return table.Cell{}
}

// column heads the means of a cost.
func column(m compare.Cost) string {
	if m.Timed {
		return m.Unit
	}
	return m.Name
}

func (sc *scope) meansTable() *table.Table {
	t := &table.Table{
		Caption: fmt.Sprintf("%s The common means are over the %d that every variant solved at the same value.", sc.describeMeans(), len(sc.common)),
		Header:  []string{"variant", "solved"}, TextColumns: 1,
	}
	for _, prefix := range []string{"", "common "} {
		for _, m := range sc.costs {
			t.Header = append(t.Header, prefix+column(m))
		}
	}
	for _, v := range sc.rivals {
		var charged, common []table.Cell
		for _, m := range sc.costs {
			charged, common = append(charged, meanCell(sc.fields[m.Name].charged, v)), append(common, meanCell(sc.fields[m.Name].common, v))
		}
		t.Add(slices.Concat([]table.Cell{variantCell(v), table.Count(sc.solvedBy(v))}, charged, common)...)
	}
	return t
}

func (sc *scope) describeMeans() string {
	var shifts, charges []string
	for _, m := range sc.costs {
		unit := strings.Replace(column(m), "seconds", "s", 1)
		shifts = append(shifts, fmt.Sprintf("%.4g %s", m.Shift, unit))
		if charge := sc.fields[m.Name].charge; charge > 0 {
			charges = append(charges, fmt.Sprintf("%s %s", amount(charge), unit))
		}
	}
	text := fmt.Sprintf("Geometric means over %s, shifted by %s.", count(len(sc.shared), sc.noun()), listAll(shifts))
	if len(charges) > 0 {
		text += fmt.Sprintf(" A failure counts as %s, and so does a value that another variant beat.", listAll(charges))
	}
	return text
}

func (sc *scope) pairsTable(m compare.Cost) *table.Table {
	t := &table.Table{
		Caption: fmt.Sprintf("Ratio of %s to %s: the geometric mean over the problems that both solved at the same value, with a 95%% bootstrap interval if there are %d or more. Below 1 is better. %s",
			m.Unit, titleOf(sc.reference), stats.FewestForInterval, describeVerdicts(m)),
		Header: []string{
			"variant", "ratio", "low", "high", "both solved", "different minima", "wins", "ties", "losses",
			"wins by solving", "losses by failing", "wins by value", "losses by value", "same value",
		},
		TextColumns: 1,
	}
	f := sc.fields[m.Name]
	for _, v := range f.variants {
		if v == sc.reference || !slices.Contains(f.variants, sc.reference) || len(sc.duels(v, sc.reference)) == 0 {
			continue
		}
		p := sc.pairing(v, sc.reference, m)
		row := []table.Cell{variantCell(v), table.Number(p.ratio.Value), table.Number(p.ratio.Low), table.Number(p.ratio.High)}
		solvedMore, solvedFewer := p.decided(compare.BySolving)
		better, worse := p.decided(compare.ByValue)
		for _, n := range []int{p.bothSolved, p.differentValues, p.words[win], p.words[tie], p.words[loss], solvedMore, solvedFewer, better, worse, p.ratios} {
			row = append(row, table.Count(n))
		}
		t.Add(row...)
	}
	return t
}

func describeVerdicts(m compare.Cost) string {
	const first = "Solving beats failing, then the better value wins, and then "
	if !m.Timed {
		return first + "fewer " + m.Unit + "."
	}
	return first + fmt.Sprintf("the shorter time; times within %.0f%% or %g ms tie.", 100*(m.TieRatio-1), 1e3*m.TieGap)
}

func (sc *scope) winsTable() *table.Table {
	t := &table.Table{
		Caption: fmt.Sprintf("Each variant against %s on each problem. %s", titleOf(sc.reference), describeVerdicts(sc.costs[0])),
		Header:  []string{"collection", "problem", "variant"}, TextColumns: 4 + len(sc.costs), Sections: true, Keys: 3,
	}
	var ratios []string
	for _, m := range sc.costs {
		t.Header, ratios = append(t.Header, "by "+m.Name), append(ratios, m.Name+" ratio")
	}
	t.Header = slices.Concat(t.Header, []string{"remark"}, ratios)
	for _, p := range sc.members {
		for _, v := range sc.variants {
			d := p.duel(v, sc.reference)
			if v == sc.reference || len(d) == 0 {
				continue
			}
			row, ratios := []table.Cell{table.Text(p.Collection), table.Text(p.Name), variantCell(v)}, []table.Cell{table.Text(d.remark(sc.Solved))}
			for _, m := range sc.costs {
				verdict := d.verdict(m, sc.Solved)
				row, ratios = append(row, table.Text(verdict.word())), append(ratios, table.Number(verdict.ratio))
			}
			t.Add(append(row, ratios...)...)
		}
	}
	return t
}

func (d duel) remark(criteria store.Criteria) string {
	switch own, other := d.solved(); {
	case own == 0 && other == 0:
		return "neither solved"
	case len(d) > 1 && min(own, other) < len(d):
		return fmt.Sprintf("solved %d of %d seeds, against %d", own, len(d), other)
	case own == 0:
		return outcome(d[0].own.failure())
	case other == 0:
		return "reference: " + outcome(d[0].other.failure())
	}
	for _, m := range d {
		if compare.Answers(m.own, m.other, criteria).Ground == compare.ByValue {
			return fmt.Sprintf("different minima: %s against %s", answerCell(m.own.answer()).Shown, answerCell(m.other.answer()).Shown)
		}
	}
	return ""
}

// longTable begins a table whose rows begin with the place of an instance.
func (sc *scope) longTable(caption string, columns ...string) *table.Table {
	place := []string{"collection", "problem"}
	if sc.seeded() {
		place = append(place, "seed")
	}
	return &table.Table{Caption: caption, Header: append(place, columns...), TextColumns: 2, Sections: true, Keys: len(place)}
}

func (sc *scope) place(p *problem, in instance) []table.Cell {
	if sc.seeded() {
		return []table.Cell{table.Text(p.Collection), table.Text(p.Name), seedCell(in.seed)}
	}
	return []table.Cell{table.Text(p.Collection), table.Text(p.Name)}
}

// byProblem is the table of a paper's appendix: it adds to a long table a row for each instance, with the cells
// that lead returns, and a column for each variant, which has a cell for a solved trial and else says why it is not solved.
// Of the cells of those that reached the best value, mark may then set some in bold.
func (sc *scope) byProblem(t *table.Table, lead func(*problem) []table.Cell, solved func(t trial, atBest bool) table.Cell, mark func([]*table.Cell)) *table.Table {
	t.Keys, t.Labels = len(t.Header), map[int]label.Label{}
	for _, v := range sc.variants {
		t.Labels[len(t.Header)] = labelOf(v)
		t.Header = append(t.Header, v.Name)
	}
	for p, in := range sc.instances {
		cells, best := make([]table.Cell, len(sc.variants)), sc.atBest(in, sc.variants)
		var leading []*table.Cell
		for j, v := range sc.variants {
			if trial := in.trials[v]; trial.solved() {
				cells[j] = solved(trial, best[v])
			} else if len(trial) > 0 {
				cells[j] = table.Text(outcome(trial.failure()))
			}
			if best[v] {
				leading = append(leading, &cells[j])
			}
		}
		if len(cells) > 1 {
			mark(leading)
		}
		t.Add(slices.Concat(sc.place(p, in), lead(p), cells)...)
	}
	return t
}

func (sc *scope) costsTable(m compare.Cost) *table.Table {
	t := sc.longTable(fmt.Sprintf("The %s of each variant on each problem, as the median of the repeats, or else why it is not solved. "+
		"Bold marks the least among the runs that reached the best value, and parentheses a run that reached a worse one.", m.Unit))
	return sc.byProblem(t, func(*problem) []table.Cell { return nil }, func(t trial, atBest bool) table.Cell {
		cell := costCell(m, t.cost(m))
		if !atBest && cell.Shown != "" {
			cell.Shown = "(" + cell.Shown + ")"
		}
		return cell
	}, emboldenLeast)
}

// costCell shows a whole count without decimals.
func costCell(m compare.Cost, cost float64) table.Cell {
	if !m.Timed && cost == float64(int(cost)) {
		return table.Count(int(cost))
	}
	return table.Number(cost)
}
