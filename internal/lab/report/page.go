package report

import (
	"bufio"
	"cmp"
	_ "embed"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"html"
	"html/template"
	"io"
	"path"
	"slices"
	"time"

	"gonum.org/v1/plot/vg"

	"github.com/labrun-opt/labrun/internal/command/record"
	"github.com/labrun-opt/labrun/internal/lab/report/table"
	"github.com/labrun-opt/labrun/internal/lab/store"
	"github.com/labrun-opt/labrun/internal/text/label"
	"github.com/labrun-opt/labrun/internal/text/safetext"
)

var (
	//go:embed page/page.html
	pageTemplate string
	//go:embed page/page.css
	pageStyle template.CSS
	//go:embed page/page.js
	pageScript template.JS
	//go:embed page/curves.js
	curvesScript template.JS
)

// page is what the template shows.
type page struct {
	Title    string
	Facts    []string
	Warnings []string
	Scopes   []pageScope
	Variants pageTable
	Data     pageData
	Style    template.CSS
	Scripts  []template.JS
}

// pageScope is all that the choice of a collection changes, but for the script's rows and curves.
type pageScope struct {
	Collection      string
	Conclusions     []pageConclusion
	Notes           []string
	Tables          []pageTable
	Figures         []pageFigure
	Wins            pageTable
	Downloads       []pageFiles // the tables by problem
	Curves, Summary []string    // files
}

type pageConclusion struct {
	Collection string
	Sentences  []string
}

type pageFiles struct {
	Title string   `json:"title"`
	Files []string `json:"files"`
}

type pageTable struct {
	*table.Table
	pageFiles
}

type pageFigure struct {
	pageFiles
	Caption string
	Image   template.URL
}

// pageData is for the script, which shows a part of it at a time.
type pageData struct {
	Wins       scriptTable     `json:"wins"`
	Runs       scriptTable     `json:"runs"`
	Folders    []string        `json:"folders"` // of each run
	Quantities []quantity      `json:"quantities"`
	Curves     []flatCurve     `json:"curves"`  // of each run
	Figures    []scriptFigure  `json:"figures"` // of convergence
	Variants   []scriptVariant `json:"variants"`
	Tolerance  float64         `json:"tolerance"`
	Seeded     bool            `json:"seeded"` // a problem has curves for each seed
}

// scriptTable has a string for text, and [shown, exact] for a number.
type scriptTable struct {
	Header []string `json:"header"`
	Rows   [][]any  `json:"rows"`
}

type scriptFigure struct {
	Collection string `json:"collection"`
	Problem    string `json:"problem"`
	pageFiles
}

type scriptVariant struct {
	Name   string       `json:"name"`
	Title  string       `json:"title"`
	Label  []label.Span `json:"label"`
	Colour string       `json:"colour"`
	Dashes []vg.Length  `json:"dashes"`
	Drawn  bool         `json:"drawn"`
}

// compose writes the tables and figures, and returns the page that shows them.
func (s *study) compose(out *folder, curves *curveSet, warnings []string) *page {
	variants := s.variantsTable()
	p := &page{
		Title: s.Experiment, Facts: s.facts(), Warnings: warnings, Style: pageStyle, Scripts: []template.JS{pageScript, curvesScript},
		Variants: pageTable{variants, pageFiles{Files: out.writeTable("variants", variants)}},
	}
	for _, sc := range s.scopes {
		p.Scopes = append(p.Scopes, sc.compose(out))
	}
	p.Data = pageData{
		Wins: forScript(p.Scopes[0].Wins.Table), Runs: forScript(s.runsTable()), Quantities: curves.quantities,
		Tolerance: s.Solved.KKT, Seeded: s.scopes[0].seeded(),
	}
	for i := range s.Runs {
		p.Data.Folders = append(p.Data.Folders, s.Runs[i].Folder)
		p.Data.Curves = append(p.Data.Curves, flatCurve{curves.points[&s.Runs[i]], curves.quantities})
	}
	for _, problem := range s.problems {
		if !s.curves[problem] {
			continue
		}
		for _, c := range s.convergenceCharts(problem, curves) {
			_, files := out.writeChart("", c)
			p.Data.Figures = append(p.Data.Figures, scriptFigure{problem.Collection, problem.Name, pageFiles{c.title, files}})
		}
	}
	for _, v := range s.variants {
		p.Data.Variants = append(p.Data.Variants, scriptVariant{v.Name, titleOf(v), labelOf(v).Spans(), s.style(v).Colour(), s.style(v).Dashes(), slices.Contains(s.drawn, v)})
	}
	return p
}

func (sc *scope) compose(out *folder) pageScope {
	export := func(name, title string, t *table.Table) pageTable {
		return pageTable{t, pageFiles{title, out.writeTable(path.Join(sc.folder(), name), t)}}
	}
	shown := pageScope{
		Collection: sc.collection, Notes: sc.notes, Wins: export("wins", "", sc.winsTable()),
		Curves: []string{path.Join(figuresFolder, sc.folder(), curvesFile)}, Summary: []string{sc.writeSummary(out)},
	}
	concluding := []*scope{sc}
	if sc.collection == "" {
		concluding = sc.telling()
	}
	for _, part := range concluding {
		shown.Conclusions = append(shown.Conclusions, pageConclusion{part.collection, part.conclusion()})
	}
	show := func(name, title string, t *table.Table) {
		if len(t.Rows) > 0 {
			shown.Tables = append(shown.Tables, export(name, title, t))
		}
	}
	offer := func(name, title string, t *table.Table) {
		if len(t.Rows) > 0 {
			shown.Downloads = append(shown.Downloads, export(name, title, t).pageFiles)
		}
	}
	show("solved", "Solved", sc.outcomeTable(sc.variants))
	if len(sc.shared) > 0 {
		show("quality", "Values reached", sc.qualityTable())
		show("means", "Shifted geometric means", sc.meansTable())
	}
	offer("results", "Size, objective, error, steps and time, with the best in bold", sc.resultsTable())
	offer("problems-objective", "Objectives, with a column for each variant", sc.objectivesTable())
	for _, m := range sc.costs {
		show("pairs-"+safetext.FileName(m.Name), fmt.Sprintf("Against %s, by %s", titleOf(sc.reference), m.Name), sc.pairsTable(m))
		offer("problems-"+safetext.FileName(m.Name), "The "+m.Unit+", with a column for each variant", sc.costsTable(m))
	}
	show("components", "Time by component", sc.componentTable(sc.splitTime()))
	offer("failures", "The failures, with their reasons", sc.failuresTable())
	for _, c := range sc.charts() {
		svg, files := out.writeChart(sc.folder(), c)
		image := template.URL("data:image/svg+xml;base64," + base64.StdEncoding.EncodeToString(svg))
		shown.Figures = append(shown.Figures, pageFigure{pageFiles{c.title, files}, c.caption, image})
	}
	return shown
}

// writeSummary returns the name of the file with the scope's runs. Write has made that of all collections.
func (sc *scope) writeSummary(out *folder) string {
	if sc.collection == "" {
		return store.SummaryFile
	}
	name, own := path.Join(tablesFolder, sc.folder(), store.SummaryFile), *sc.Results
	own.Runs = nil
	for run := range sc.runs {
		own.Runs = append(own.Runs, *run)
	}
	out.write(name, own.Summarise)
	return name
}

// facts are what a paper must say of how the runs were made.
func (s *study) facts() []string {
	limits := count(s.Limits.Threads, "thread") + " a run"
	if s.Limits.Seconds > 0 {
		limits += fmt.Sprintf(", at most %v", time.Duration(s.Limits.Seconds*float64(time.Second)))
	}
	if s.Limits.Memory > 0 {
		limits += fmt.Sprintf(", at most %d MiB", s.Limits.Memory>>20)
	}
	machine := s.Machine
	if i := slices.IndexFunc(s.Runs, func(run store.Run) bool { return run.Machine.Cores > 0 }); i >= 0 {
		machine = s.Runs[i].Machine // on a cluster, the manifest's is only the one that submitted
	}
	return append([]string{
		fmt.Sprintf("%s of %s on %s", count(len(s.Runs), "run"), count(len(s.Variants), "variant"), count(len(s.Problems), "problem")),
		limits, fmt.Sprintf("%s, %s", processor(machine), count(machine.Cores, "core")), describeProgram(s.Labrun),
	}, s.conditionFacts()...)
}

func forScript(t *table.Table) scriptTable {
	out := scriptTable{t.Header, make([][]any, len(t.Rows))}
	for i, row := range t.Rows {
		out.Rows[i] = make([]any, len(row))
		for j, cell := range row {
			if out.Rows[i][j] = cell.Shown; cell.Exact != "" {
				out.Rows[i][j] = [2]any{cell.Shown, json.Number(cell.Exact)}
			}
		}
	}
	return out
}

// flatCurve is in JSON the quantities of one point after another.
type flatCurve struct {
	points     []store.TracePoint
	quantities []quantity
}

func (c flatCurve) MarshalJSON() ([]byte, error) {
	text := []byte("[")
	for _, p := range c.points {
		for _, q := range c.quantities {
			text = record.AppendElement(text, q.of(p), q.digits)
		}
	}
	return append(text, ']'), nil
}

func (p *page) write(w io.Writer) error {
	formats := map[string]string{".csv": "CSV", ".md": "Markdown", ".tex": "LaTeX", ".svg": "SVG", ".pdf": "PDF"}
	layout, err := template.New("").Funcs(template.FuncMap{
		"format": func(file string) string { return formats[path.Ext(file)] },
		"cell": func(c table.Cell) any {
			if c.Label != nil {
				return template.HTML(c.Label.Tagged(html.EscapeString))
			}
			return cmp.Or(c.Shown, "–")
		},
	}).Parse(pageTemplate)
	if err != nil {
		return err
	}
	buffered := bufio.NewWriterSize(w, 1<<16)
	if err := layout.Execute(buffered, p); err != nil {
		return err
	}
	return buffered.Flush()
}
