// Package experiment reads experiment files. docs/experiments.md describes them.
package experiment

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/labrun-opt/labrun/components"
	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/core/registry"
	"github.com/labrun-opt/labrun/internal/lab/report/compare"
	"github.com/labrun-opt/labrun/internal/lab/slurm"
	"github.com/labrun-opt/labrun/internal/lab/store"
)

// The most that an experiment may ask for. More is nearly always a slip in a grid.
const (
	maxGridPoints = 1000
	maxVariants   = 10_000
	maxRuns       = 500_000
	maxPatterns   = 1000 // under one key
)

// Experiment is a checked experiment file: every variant is to run on every problem.
type Experiment struct {
	Name     string    // of the file, without its ending
	Path     string    // of the file; absolute
	Folder   string    // of the file; absolute
	Variants []Variant // with the baselines last
	Problems []Problem
	// Each variant runs Repeats times with each of Seeds, or with its own seed if there are none.
	Repeats int
	Seeds   []int
	Limits  store.Limits
	Jobs    int // runs at the same time
	Solved  store.Criteria
	Report  store.Report
	Slurm   slurm.Settings
	Tuning  *Tuning // nil if the file asks for none
	// Warnings name what is allowed, but probably not meant.
	Warnings []string
	// Files are its references, its plugins and the solvers that lie beside it, by absolute paths.
	Files []string

	plugins map[component]string // the file that offers each
	origin  origin
	fetches bool
}

var (
	countRule     = registry.Option{Type: registry.Int, Range: "[1,1e6]"}
	toleranceRule = registry.Option{Type: registry.Float, Range: "(0,1e6]"}
)

const seedRange = "[0,inf)"

// Load reads and checks an experiment file. Errors name the file and the key or line.
// It runs the file's plugins to learn what they offer, and adds their components to the catalogue.
func Load(ctx context.Context, path string, catalog *components.Catalog) (*Experiment, error) {
	root, err := readFile(path)
	if err != nil {
		return nil, err
	}
	if err := root.allow("format", tuneKey, "plugins", "collections", "variants", "baselines", "limits", "solved", "report", "repeats", "seeds", "slurm", bundledKey); err != nil {
		return nil, err
	}
	if root.origin, err = readOrigin(root); err != nil {
		return nil, err
	}
	e := &Experiment{Name: Name(path), origin: root.origin}
	if e.Path, err = filepath.Abs(path); err != nil {
		return nil, err
	}
	e.Folder = filepath.Dir(e.Path)
	if err := errors.Join(e.readLimits(root), e.readSolved(root), e.readReport(root), e.readSlurm(root), e.readRepeats(root)); err != nil {
		return nil, err
	}
	if err := e.readPlugins(ctx, root, catalog); err != nil {
		return nil, err
	}
	if err := errors.Join(e.readVariants(root, catalog), e.readBaselines(ctx, root)); err != nil {
		return nil, err
	}
	if err := e.readCollections(ctx, root); err != nil {
		return nil, err
	}
	if err := e.checkTogether(root, catalog); err != nil {
		return e, err
	}
	return e, e.readTuning(root, catalog)
}

// Name is the name of an experiment's file without its ending.
func Name(path string) string { return strings.TrimSuffix(filepath.Base(path), filepath.Ext(path)) }

// RunsEach is the number of runs of one variant on one problem.
func (e *Experiment) RunsEach() int { return e.Repeats * max(1, len(e.Seeds)) }

// checkSize refuses an experiment that would have too many runs with so many more problems.
func (e *Experiment) checkSize(t table, more int) error {
	problems := len(e.Problems) + more
	if runs := float64(len(e.Variants)) * float64(problems) * float64(e.RunsEach()); runs > maxRuns {
		return t.blameSelf(fmt.Errorf("%d variants on %d problems, %d times each, make %.0f runs; the limit is %d", len(e.Variants), problems, e.RunsEach(), runs, maxRuns))
	}
	return nil
}

func (e *Experiment) checkTogether(root table, catalog *components.Catalog) error {
	names, labels, random := map[string]bool{}, map[string]bool{}, false
	for _, v := range e.Variants {
		if names[v.Name] {
			return fmt.Errorf("%s: two variants or baselines are named %q", root.file, v.Name)
		}
		shown := cmp.Or(v.Label, v.Name)
		if labels[shown] {
			return fmt.Errorf("%s: two variants or baselines would be shown as %q", root.file, shown)
		}
		labels[shown] = true
		names[v.Name], random = true, random || v.UsesSeed()
		if err := errors.Join(v.checkAgainst(e.Problems, catalog), e.checkStarts(root, v)); err != nil {
			return err
		}
	}
	if len(e.Seeds) > 0 && !random {
		e.warn(root, "seeds", "they only repeat the runs, as no variant has starts above 1")
	}
	return e.checkProblemOptions(root)
}

func (e *Experiment) warn(t table, key, format string, args ...any) {
	e.Warnings = append(e.Warnings, t.place(key)+": "+fmt.Sprintf(format, args...))
}

func (e *Experiment) readRepeats(root table) error {
	e.Repeats = 1
	err := read(root, "repeats", countRule, &e.Repeats)
	if err == nil && root.has("seeds") {
		err = readDistinct(root, "seeds", seedRange, &e.Seeds)
	}
	return err
}

func (e *Experiment) readSolved(root table) error {
	solved, err := root.table("solved")
	if err != nil {
		return err
	}
	e.Solved.KKT = core.OptimalError
	err = errors.Join(solved.allow("kkt", "objective"), read(solved, "kkt", toleranceRule, &e.Solved.KKT))
	// Two points that both pass the KKT test can differ in value by a few times its tolerance.
	e.Solved.Objective = max(1e-4, 10*e.Solved.KKT)
	return errors.Join(err, read(solved, "objective", toleranceRule, &e.Solved.Objective))
}

func (e *Experiment) readReport(root table) error {
	report, err := root.table("report")
	if err != nil {
		return err
	}
	err = errors.Join(report.allow("costs", "plots"), readList(report, "costs", textRule, &e.Report.Costs), readList(report, "plots", textRule, &e.Report.Plots))
	return errors.Join(err,
		report.blame("costs", checkQuantities(compare.CostNames(nil), e.Report.Costs...)),
		report.blame("plots", checkQuantities(store.PlotNames(nil), e.Report.Plots...)))
}

// checkQuantities cannot know what components will record, so the report says if no run did.
func checkQuantities(known []string, names ...string) error {
	for _, name := range names {
		if !slices.Contains(known, name) && !strings.Contains(name, ".") {
			return fmt.Errorf("%w, or a recorded number as SLOT.NAME", registry.Unknown("name", name, known))
		}
	}
	return nil
}

// entries returns the sub-tables of a table, in the order of the file.
func entries(root table, key string) ([]table, error) {
	parent, err := root.table(key)
	if err != nil {
		return nil, err
	}
	var tables []table
	for _, name := range parent.keys() {
		if name == "" {
			return nil, parent.blame(name, errors.New("the name is empty"))
		}
		entry, err := parent.table(name)
		if err != nil {
			return nil, err
		}
		tables = append(tables, entry)
	}
	return tables, nil
}

func noneGiven(root table, key, example string) error {
	return root.blame(key, fmt.Errorf("there are none; add one, such as %s", example))
}
