package tune

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/labrun-opt/labrun/internal/lab/experiment"
	"github.com/labrun-opt/labrun/internal/lab/report"
	"github.com/labrun-opt/labrun/internal/lab/report/stats"
	"github.com/labrun-opt/labrun/internal/lab/report/table"
	"github.com/labrun-opt/labrun/internal/lab/store"
	"github.com/labrun-opt/labrun/internal/text/safetext"
	"github.com/labrun-opt/labrun/problems/textfile"
)

const variantFile, summaryFile, ablationFile, settingsFile = "tuned.toml", "tuning.md", "ablation.csv", "settings.csv"

// Outputs lists the files that Write makes.
func Outputs() []string { return []string{variantFile, summaryFile, ablationFile, settingsFile} }

// Write saves the winner and its assessment in a folder, and prints them on terminal.
func (o *Outcome) Write(dir string, terminal io.Writer) error {
	variant, err := o.lab.Tuning.Text(o.winner.name, o.search.space.setting(o.winner.point))
	if err != nil {
		return err
	}
	sentences, ablation := o.conclusion(), o.ablationTable()
	var plain, comment, page strings.Builder
	for _, sentence := range sentences {
		fmt.Fprintln(&plain, safetext.Line(sentence))
		fmt.Fprintln(&comment, "#", safetext.Line(sentence))
		fmt.Fprintln(&page, safetext.Markdown(sentence))
	}
	page.WriteString("\n    " + strings.ReplaceAll(strings.TrimSpace(variant), "\n", "\n    ") + "\n\n")
	if len(ablation.Rows) > 0 {
		fmt.Fprintf(&plain, "\n%s\n%s", safetext.Line(ablation.Caption), ablation)
		err = ablation.WriteMarkdown(&page)
	}
	_, unprinted := fmt.Fprintf(terminal, "\n%s\n%s holds:\n%s", &plain, safetext.Line(filepath.Join(dir, variantFile)), variant)
	return errors.Join(err, unprinted,
		textfile.Write(filepath.Join(dir, variantFile), store.Holding(comment.String()+variant)),
		textfile.Write(filepath.Join(dir, summaryFile), store.Holding(page.String())),
		textfile.Write(filepath.Join(dir, ablationFile), ablation.WriteCSV),
		textfile.Write(filepath.Join(dir, settingsFile), o.settingsTable().WriteCSV))
}

func (o *Outcome) conclusion() []string {
	t, b := o.lab.Tuning, o.balance
	base, winner := t.Base.Name, o.winner.name
	effort := fmt.Sprintf("The tuning tried %d settings on %d training problems, and used %d of its %d runs.", len(o.search.candidates)-1, len(t.Training), len(o.lab.runs), t.Budget)
	if o.winner == o.search.candidates[0] {
		return []string{fmt.Sprintf("No gain: no setting beat %s on the training problems, and it solves %d of the %d held-out ones.", base, o.solved(o.winner), len(t.HeldOut)), effort}
	}
	verdict := "No gain: %s is not significantly better than %s on the %d held-out problems."
	switch {
	case lead(b) > 0:
		verdict = "A gain: %s is significantly better than %s on the %d held-out problems."
	case lead(b) < 0:
		verdict = "No gain: %s is significantly worse than %s on the %d held-out problems."
	case b.Ratio.High < 1:
		verdict = "No gain: %s is cheaper than %s, but gives worse answers on the %d held-out problems."
	}
	sentences := []string{
		fmt.Sprintf(verdict, winner, base, len(t.HeldOut)),
		fmt.Sprintf("It solves %d of them, and %s solves %d.", o.solved(o.winner), base, o.solved(o.search.candidates[0])),
	}
	if b.SameValue > 0 {
		interval := "too few problems for an interval"
		if !math.IsNaN(b.Ratio.Low) {
			interval = fmt.Sprintf("95%% interval %.3f to %.3f", b.Ratio.Low, b.Ratio.High)
		}
		sentences = append(sentences, fmt.Sprintf("On the %d where both reach the same value, it takes %.3f times the %s (%s).", b.SameValue, b.Ratio.Value, o.lab.cost().Unit, interval))
	}
	if b.Better+b.Worse > 0 {
		sentences = append(sentences, fmt.Sprintf("It has the better answer on %d, and the worse on %d (sign test, p = %.2g).", b.Better, b.Worse, stats.SignTest(b.Better, b.Worse)))
	}
	return append(sentences, effort)
}

// solved counts the held-out problems on which every run of a candidate is solved.
func (o *Outcome) solved(c *candidate) (count int) {
	for _, problem := range o.lab.Tuning.HeldOut {
		if !slices.ContainsFunc(slices.Concat(c.trials[problem]...), func(run *store.Run) bool { return !run.Solved }) {
			count++
		}
	}
	return count
}

// ablationTable begins with the parameter whose loss costs most.
func (o *Outcome) ablationTable() *table.Table {
	t := &table.Table{
		Caption: fmt.Sprintf("What mattered: %s with one key taken back, against %[1]s, on the held-out problems. The ratio is of %s.", o.winner.name, o.lab.cost().Unit),
		Header:  []string{"without", "value", "effect", "ratio", "low", "high", "better answers", "worse answers"}, TextColumns: 3,
	}
	for _, a := range slices.SortedStableFunc(slices.Values(o.ablations), func(a, b ablation) int { return byHarm(b.balance, a.balance) }) {
		row := []table.Cell{table.Text(o.search.space[a.parameter].Key), o.valueCell(o.winner, a.parameter)}
		if b := a.balance; a.candidate == nil {
			t.Add(append(row, table.Text("others need it"), table.Cell{}, table.Cell{}, table.Cell{}, table.Cell{}, table.Cell{})...)
		} else {
			t.Add(append(row, table.Text([]string{"worse", "not shown", "better"}[1+lead(b)]), table.Formatted("%.3f", b.Ratio.Value),
				table.Formatted("%.3f", b.Ratio.Low), table.Formatted("%.3f", b.Ratio.High), table.Count(b.Better), table.Count(b.Worse))...)
		}
	}
	return t
}

func byHarm(a, b report.Balance) int {
	return cmp.Or((a.Worse-a.Better)-(b.Worse-b.Better), cmp.Compare(a.Ratio.Value, b.Ratio.Value))
}

func (o *Outcome) valueCell(c *candidate, parameter int) table.Cell {
	if !c.point.sets(parameter) {
		return table.Cell{}
	}
	switch value := o.search.space.value(c.point, parameter); value.(type) {
	case float64, int64:
		return table.Cell{Shown: experiment.Label(value), Exact: experiment.Label(value)}
	default:
		return table.Text(experiment.Label(value))
	}
}

// settingsTable sets each candidate against the base, on the training problems that it ran on.
func (o *Outcome) settingsTable() *table.Table {
	s := o.search
	t := &table.Table{Header: []string{"variant", "race", "problems", "ratio", "better answers", "worse answers"}}
	fixed := len(t.Header)
	for _, p := range s.space {
		if !slices.Contains(t.Header, p.Key) {
			t.Header = append(t.Header, p.Key)
		}
	}
	for _, c := range s.candidates[1:] {
		problems := slices.DeleteFunc(slices.Clone(s.training), func(problem int) bool { return c.trials[problem] == nil })
		b := s.versus(c, s.candidates[0], problems)
		row := append([]table.Cell{
			table.Text(nameOf(s.space.setting(c.point))), table.Count(c.race), table.Count(len(problems)),
			table.Number(b.Ratio.Value), table.Count(b.Better), table.Count(b.Worse),
		}, make([]table.Cell, len(t.Header)-fixed)...)
		for i, p := range s.space {
			if c.point.sets(i) {
				row[slices.Index(t.Header, p.Key)] = o.valueCell(c, i)
			}
		}
		t.Add(row...)
	}
	return t
}
