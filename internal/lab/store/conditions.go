package store

import (
	"maps"
	"slices"
	"strconv"
)

// Conditions are what bears on a run's time or digits, apart from the machine. Older results have none.
type Conditions struct {
	Jobs int `json:"jobs,omitempty"` // runs at the same time; 0 on a shared node
	// SharedNode says that Slurm may have put other jobs beside the run.
	SharedNode bool   `json:"shared_node,omitempty"`
	Kernel     string `json:"kernel,omitempty"` // labrun's vector instructions; empty for a baseline
	Python     string `json:"python,omitempty"` // the version that ran a plugin or the baseline
	NumPy      string `json:"numpy,omitempty"`
	// Suspensions counts the earlier attempts, which were dropped as they had been suspended.
	Suspensions int `json:"suspensions,omitempty"`
	// Paused says that this attempt, the last one allowed, was suspended too. Its time includes the pause.
	Paused bool `json:"paused,omitempty"`
}

// Parallel reports whether other runs may have slowed this one.
func (c Conditions) Parallel() bool { return c.Jobs > 1 || c.SharedNode }

// JobsLabel is the number of jobs, or "shared node". It is empty if that was not recorded.
func (c Conditions) JobsLabel() string {
	switch {
	case c.SharedNode:
		return "shared node"
	case c.Jobs > 0:
		return strconv.Itoa(c.Jobs)
	}
	return ""
}

// Aspect is one of the conditions, with the values that it has among the timed runs of a folder.
type Aspect struct {
	Name   string
	Values []string // sorted; none if no run records it
	// Decisive says that times do not compare across its values.
	Decisive bool
}

// Aspects always lists the same aspects in the same order.
func (r *Results) Aspects() []Aspect {
	return []Aspect{
		{"jobs", r.Distinct((*Run).JobsLabel), true},
		{"vector kernel", r.Distinct(func(run *Run) string { return run.Kernel }), true},
		{"Python", r.Distinct(func(run *Run) string { return run.Python }), false},
		{"numpy", r.Distinct(func(run *Run) string { return run.NumPy }), false},
	}
}

// Distinct sorts the values that a property has among the timed runs that record it.
func (r *Results) Distinct(property func(*Run) string) []string {
	values := map[string]bool{}
	for i := range r.Runs {
		if run := &r.Runs[i]; run.Seconds.IsFinite() && property(run) != "" {
			values[property(run)] = true
		}
	}
	return slices.Sorted(maps.Keys(values))
}
