// Package store is the format of a results folder, which docs/experiments.md describes:
//
//	manifest.json              what the experiment asks for, and where each run is
//	runs/VARIANT/PROBLEM-KEY/  result.json, trace.csv and the other files of one run
//	running/                   runs under way; each moves to runs/ in one step
//	summary.csv                a row for each run
//
// A result holds measurements only. Verdicts are worked out when the folder is loaded,
// so a new tolerance or reference value needs no new run.
package store

import (
	"fmt"
	"path"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/internal/command/record"
)

// Format is the version of the files that this package writes, and the newest that it reads.
const Format = 1

// Manifest describes an experiment as it was last started.
type Manifest struct {
	Format     int      `json:"format"`
	Experiment string   `json:"experiment"` // the file's name without its ending
	Labrun     Program  `json:"labrun"`
	Machine    Machine  `json:"machine"`
	Limits     Limits   `json:"limits"`
	Solved     Criteria `json:"solved"`
	Report     Report   `json:"report,omitzero"`
	// Source is the path of the experiment's file from the results folder, with forward slashes. Older manifests have none.
	Source string `json:"source,omitempty"`

	Variants []Variant `json:"variants"` // in the order of the file, and then the baselines
	Problems []Problem `json:"problems"`
	// Repeats is the number of runs of each variant on each problem, over all seeds.
	Repeats int     `json:"repeats"`
	Entries []Entry `json:"runs"` // one for every problem, repeat and variant
}

// Program identifies labrun, a plugin or another solver.
type Program struct {
	Name    string `json:"name"`
	Version string `json:"version,omitempty"`
	SHA256  string `json:"sha256"`
}

// Machine describes a computer.
type Machine struct {
	Host  string `json:"host"`
	OS    string `json:"os"`
	Arch  string `json:"arch"`
	CPU   string `json:"cpu,omitempty"`
	Cores int    `json:"cores"`
}

// Limits are the same for every run. A time or memory of 0 is no limit.
type Limits struct {
	Seconds float64 `json:"seconds"`
	Memory  int64   `json:"memory_bytes"`
	Threads int     `json:"threads"`
}

// Criteria are the judge's tolerances.
type Criteria struct {
	KKT float64 `json:"kkt"` // the largest error of a solved run
	// Objective is the largest difference, relative to the size of the objective, between values that count as equal.
	Objective float64 `json:"objective"`
}

// Report is what the experiment file asks of the report.
type Report struct {
	Costs []string `json:"costs,omitempty"`
	Plots []string `json:"plots,omitempty"`
}

// Variant is one column of the comparison: a variant at one point of its grid, or a baseline.
type Variant struct {
	Name     string      `json:"name"`            // unique, such as "cg[schedule.factor=0.3]"
	Group    string      `json:"group"`           // the name in the file, which the points of a grid share
	Label    string      `json:"label,omitempty"` // shown in place of the name; see package label
	Grid     []GridValue `json:"grid,omitempty"`
	Baseline bool        `json:"baseline,omitempty"`

	Preset    string            `json:"preset,omitempty"`
	Settings  []string          `json:"settings,omitempty"` // in the form of --set
	Starts    int               `json:"starts,omitempty"`
	StartFile string            `json:"start_file,omitempty"`
	Options   map[string]string `json:"options,omitempty"` // of a baseline
	// ProblemOptions change every problem for this variant, so references do not apply to it.
	ProblemOptions map[string]string `json:"problem_options,omitempty"`
	Programs       []Program         `json:"programs,omitempty"` // its plugins, or the baseline's solver
}

// Form is the same for variants that pose each problem with the same options.
func (v *Variant) Form() string { return fmt.Sprintf("%q", v.ProblemOptions) }

// GridValue is a coordinate of a grid's point. Coordinates and points keep the order of the file.
type GridValue struct {
	Key   string `json:"key"`
	Value string `json:"value"`
}

// Problem is a member of a collection.
type Problem struct {
	Collection string            `json:"collection"`
	Name       string            `json:"name"` // unique within the collection
	Options    map[string]string `json:"options,omitempty"`
	SHA256     string            `json:"sha256"` // of its files and options
	Reference  *Reference        `json:"reference,omitempty"`
}

// Reference is what is known of a problem's answer.
type Reference struct {
	Status    core.Status `json:"status"` // optimal, infeasible or unbounded
	Objective float64     `json:"objective"`
}

// String returns the optimal value, or else "infeasible" or "unbounded".
func (r Reference) String() string {
	if record.DeniesOptimum(r.Status) {
		return string(r.Status)
	}
	return strconv.FormatFloat(r.Objective, 'g', -1, 64)
}

// Entry is a run that the experiment asks for.
type Entry struct {
	Variant int    `json:"variant"` // an index of Variants
	Problem int    `json:"problem"` // an index of Problems
	Repeat  int    `json:"repeat"`  // from 1
	Seed    uint64 `json:"seed"`
	Folder  string `json:"folder"` // within the results folder, with forward slashes
}

func (m *Manifest) check() error {
	if want := float64(len(m.Variants)) * float64(len(m.Problems)) * float64(m.Repeats); float64(len(m.Entries)) != want || want == 0 {
		return fmt.Errorf("%d runs are listed for %d variants, %d problems and %d repeats", len(m.Entries), len(m.Variants), len(m.Problems), m.Repeats)
	}
	seen := make(map[[3]int]bool, len(m.Entries))
	for i, e := range m.Entries {
		place := [3]int{e.Variant, e.Problem, e.Repeat}
		switch {
		case seen[place]:
			return fmt.Errorf("run %d is listed twice", i+1)
		case e.Variant < 0 || e.Variant >= len(m.Variants) || e.Problem < 0 || e.Problem >= len(m.Problems):
			return fmt.Errorf("run %d is of a variant or problem that is not listed", i+1)
		case e.Repeat < 1 || e.Repeat > m.Repeats:
			return fmt.Errorf("run %d is repeat %d of %d", i+1, e.Repeat, m.Repeats)
		case !filepath.IsLocal(e.Folder) || !strings.HasPrefix(path.Clean(e.Folder), RunsFolder+"/"):
			return fmt.Errorf("the folder %q of run %d is not within %s/", e.Folder, i+1, RunsFolder)
		}
		seen[place] = true
	}
	return nil
}

// Describe names the run of an entry for a person.
func (m *Manifest) Describe(index int) string {
	entry := m.Entries[index]
	problem := m.Problems[entry.Problem]
	text := m.Variants[entry.Variant].Name + " on " + problem.Collection + "/" + problem.Name
	if m.Repeats > 1 {
		text += ", repeat " + strconv.Itoa(entry.Repeat)
	}
	return text
}
