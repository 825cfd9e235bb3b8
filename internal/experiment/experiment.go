// Package experiment reads experiment files. docs/experiments.md describes them.
package experiment

import (
	"errors"
	"fmt"
	"path/filepath"
	"time"

	"github.com/labrun-opt/labrun/components"
	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/core/registry"
)

// Experiment is a checked experiment file: every variant is to run on every problem.
type Experiment struct {
	Variants []Variant
	Problems []Problem
	Limits   Limits
	// SolvedKKT is the largest KKT error with which a run counts as solved.
	SolvedKKT float64
	// Warnings name what is allowed, but probably not meant.
	Warnings []string
}

// Limits are the same for every run.
type Limits struct {
	Time    time.Duration // of one solve; 0 is no limit
	Threads int           // of one run
	Jobs    int           // runs at the same time
}

var (
	countRule = registry.Option{Type: registry.Int, Range: "[1,inf)"}
	kktRule   = registry.Option{Type: registry.Float, Range: "(0,inf)"}
)

// Load reads and checks an experiment file. Errors name the file and the key or line.
func Load(path string, catalog *components.Catalog) (*Experiment, error) {
	root, err := readFile(path)
	if err != nil {
		return nil, err
	}
	if err := root.allow("collections", "variants", "limits", "solved"); err != nil {
		return nil, err
	}
	e := &Experiment{Limits: Limits{Threads: 1, Jobs: 1}, SolvedKKT: core.OptimalError}
	if err := errors.Join(e.readLimits(root), e.readSolved(root), e.readVariants(root, catalog)); err != nil {
		return nil, err
	}
	if err := e.readCollections(root, filepath.Dir(path)); err != nil {
		return nil, err
	}
	for _, variant := range e.Variants {
		if err := variant.checkAgainst(e.Problems, catalog); err != nil {
			return nil, err
		}
	}
	return e, nil
}

func (e *Experiment) readLimits(root table) error {
	limits, err := root.table("limits")
	if err != nil {
		return err
	}
	return errors.Join(
		limits.allow("time", "threads", "jobs"),
		limits.duration("time", &e.Limits.Time),
		read(limits, "threads", countRule, &e.Limits.Threads),
		read(limits, "jobs", countRule, &e.Limits.Jobs),
	)
}

func (e *Experiment) readSolved(root table) error {
	solved, err := root.table("solved")
	if err != nil {
		return err
	}
	return errors.Join(solved.allow("kkt"), read(solved, "kkt", kktRule, &e.SolvedKKT))
}

// entries returns the sub-tables of a table that must have some, in the order of the file.
func entries(root table, key, example string) ([]table, error) {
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
	if len(tables) == 0 {
		return nil, root.blame(key, fmt.Errorf("there are none; add one, such as %s", example))
	}
	return tables, nil
}
