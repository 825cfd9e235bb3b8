package components

import (
	"slices"

	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/core/problem"
)

// Timing is the time that one component took. It leaves out its callbacks, so no
// second is counted twice.
type Timing struct {
	Slot, Name string
	Calls      int
	Seconds    float64 // in its own code
	Transport  float64 // seconds on the way to a plugin and back; 0 in process
}

// Timings has one entry for each component.
type Timings []Timing

// Add counts more time for a component.
func (ts *Timings) Add(more Timing) {
	at := slices.IndexFunc(*ts, func(t Timing) bool { return t.Slot == more.Slot && t.Name == more.Name })
	if at < 0 {
		*ts = append(*ts, more)
		return
	}
	t := &(*ts)[at]
	t.Calls, t.Seconds, t.Transport = t.Calls+more.Calls, t.Seconds+more.Seconds, t.Transport+more.Transport
}

// addTimings names the timings of a solve, and leaves out those of components that were not selected.
func (s Selection) addTimings(totals *Timings, timings []core.Timing, p problem.Problem) {
	for _, t := range timings {
		names := s.names(t.Slot)
		if remote, ok := p.(interface{ Name() string }); ok && t.Slot == "problem" {
			names = []string{remote.Name()}
		}
		if t.Index < len(names) {
			totals.Add(Timing{t.Slot, names[t.Index], t.Calls, t.Seconds, t.Transport})
		}
	}
}
