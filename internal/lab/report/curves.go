package report

import (
	"bufio"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"math"
	"path"
	"slices"
	"strconv"

	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/internal/command/record"
	"github.com/labrun-opt/labrun/internal/lab/store"
	"github.com/labrun-opt/labrun/internal/text/safetext"
)

const curvesFile = "convergence.csv"

// These keep the page quick to open.
const (
	pageNumbers  = 600_000 // in all curves
	mostFullRuns = 2000    // with more, it has only the quantities that were asked for
)

// quantity is what an axis of a curve can show.
type quantity struct {
	Name   string `json:"name"`
	Title  string `json:"title"`
	Effort bool   `json:"effort"` // it only grows, so other quantities can be drawn against it
	Log    bool   `json:"log"`
	digits int    // that the page needs
	of     func(store.TracePoint) float64
}

var (
	stepsQuantity   = quantity{Name: "steps", Title: "Newton steps", Effort: true, digits: 9, of: func(p store.TracePoint) float64 { return float64(p.Steps) }}
	secondsQuantity = quantity{Name: "time", Title: "seconds", Effort: true, digits: 4, of: func(p store.TracePoint) float64 { return p.Seconds }}
	errorQuantity   = quantity{Name: "error", Title: "estimated KKT error", Log: true, digits: 3, of: func(p store.TracePoint) float64 { return p.KKT }}
)

// curveSet holds the convergence curves, thinned for drawing.
type curveSet struct {
	counters   []string // as in the More of a point
	quantities []quantity
	points     map[*store.Run][]store.TracePoint
	damaged    []error
}

// readCurves writes every point as CSV, for all collections and for each. It holds only one whole trace at a time.
func (s *study) readCurves(out *folder) *curveSet {
	set := &curveSet{counters: store.CounterNames(s.Runs), points: map[*store.Run][]store.TracePoint{}, quantities: []quantity{stepsQuantity, secondsQuantity, errorQuantity}}
	for i, name := range store.PlotNames(s.Runs) {
		q := quantity{Name: name, Title: name, Effort: slices.Contains(record.Counts, name), digits: 8, of: func(p store.TracePoint) float64 { return p.Objective }}
		if counter := slices.Index(set.counters, name); i > 0 {
			q.of = func(p store.TracePoint) float64 { return p.More[counter] }
		}
		if _, isCost := s.scopes[0].fields[name]; len(s.Runs) <= mostFullRuns || isCost || slices.Contains(s.plots, name) {
			set.quantities = append(set.quantities, q)
		}
	}
	out.write(path.Join(figuresFolder, curvesFile), func(all io.Writer) error {
		if err := set.writeHeader(all); err != nil || len(s.scopes) == 1 {
			return errors.Join(err, set.read(s.scopes[0], all))
		}
		for _, sc := range s.scopes[1:] {
			out.write(path.Join(figuresFolder, sc.folder(), curvesFile), func(own io.Writer) error {
				return errors.Join(set.writeHeader(own), set.read(sc, io.MultiWriter(all, own)))
			})
		}
		return out.err
	})
	return set
}

func (set *curveSet) writeHeader(w io.Writer) error {
	header := []string{"variant", "collection", "problem", "seed", "repeat", "newton_steps", "seconds", "objective", "kkt_estimate"}
	for _, name := range set.counters {
		header = append(header, safetext.Cell(name))
	}
	return csv.NewWriter(w).WriteAll([][]string{header})
}

func (set *curveSet) read(sc *scope, w io.Writer) error {
	out := csv.NewWriter(bufio.NewWriterSize(w, 1<<16))
	number := func(x float64) string { return record.Number(x).Cell() }
	for run := range sc.runs {
		trace, err := sc.Trace(run, set.counters...)
		if err != nil {
			set.damaged = append(set.damaged, err)
		}
		joinStarts(trace)
		row := []string{safetext.Cell(run.Variant.Name), safetext.Cell(run.Problem.Collection), safetext.Cell(run.Problem.Name), strconv.FormatUint(run.Seed, 10), strconv.Itoa(run.Repeat)}
		named := len(row)
		for i := range trace {
			point := &trace[i]
			if run.Maximize {
				point.Objective = -point.Objective
			}
			row = append(row[:named], strconv.Itoa(point.Steps), number(point.Seconds), number(point.Objective), number(point.KKT))
			for _, value := range point.More {
				row = append(row, number(value))
			}
			_ = out.Write(row) // Error reports a failure
		}
		set.points[run] = thin(trace, min(max(pageNumbers/len(set.quantities)/len(sc.Runs), 12), 500))
	}
	out.Flush()
	return out.Error()
}

func (set *curveSet) warnings() []string {
	if len(set.damaged) == 0 {
		return nil
	}
	return []string{fmt.Sprintf("%s could not be read. The first: %v", count(len(set.damaged), "trace"), set.damaged[0])}
}

// joinStarts makes steps, seconds and counts run on where a new start resets them, so a curve shows all the effort.
func joinStarts(trace []store.TracePoint) {
	var previous, before store.TracePoint
	for i, point := range trace {
		if i > 0 && (point.Steps < previous.Steps || point.Seconds < previous.Seconds) {
			before = trace[i-1]
		}
		previous = point
		trace[i].Steps += before.Steps
		trace[i].Seconds += before.Seconds
		for k := range min(len(before.More), len(record.Counts)) {
			trace[i].More[k] += before.More[k]
		}
	}
}

// thin returns at most so many points that can be drawn, evenly spread, with the first and the last.
func thin(trace []store.TracePoint, most int) []store.TracePoint {
	const rounding, overflow = 1e-16, 1e30
	drawable := trace[:0]
	for _, point := range trace {
		if point.KKT < math.Inf(1) && linalg.Finite(point.Seconds) && point.Steps >= 0 {
			point.KKT = min(max(point.KKT, rounding), overflow)
			drawable = append(drawable, point)
		}
	}
	kept := make([]store.TracePoint, min(len(drawable), most))
	for i := range kept {
		kept[i] = drawable[i*(len(drawable)-1)/max(1, len(kept)-1)]
	}
	return kept
}
