package components

import (
	"slices"
	"time"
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

// remote is a component or problem in another process, which reports the time that its own code took.
type remote interface{ RemoteSeconds() float64 }

// stopwatch charges each moment of a run to one account, or to none while the solver works.
type stopwatch struct {
	accounts []*account
	running  *account
	since    time.Time
}

type account struct {
	Timing
	watch        *stopwatch
	remote       remote
	remoteBefore float64
}

func (w *stopwatch) open(slot, name string, component any) *account {
	a := &account{Timing: Timing{Slot: slot, Name: name}, watch: w}
	if r, ok := component.(remote); ok {
		a.remote, a.remoteBefore = r, r.RemoteSeconds()
	}
	w.accounts = append(w.accounts, a)
	return a
}

// switchTo returns the account that ran until now.
func (w *stopwatch) switchTo(a *account) *account {
	now, previous := time.Now(), w.running
	if previous != nil {
		previous.Seconds += now.Sub(w.since).Seconds()
	}
	w.running, w.since = a, now
	return previous
}

// A call is timed by "defer a.leave(a.enter())", and a callback by "defer a.leave(a.pause())".

func (a *account) enter() *account {
	a.Calls++
	return a.watch.switchTo(a)
}

func (a *account) pause() *account { return a.watch.switchTo(nil) }

func (a *account) leave(previous *account) { a.watch.switchTo(previous) }

// addTo adds to totals, which may be nil.
func (w *stopwatch) addTo(totals *Timings) {
	if totals == nil {
		return
	}
	for _, a := range w.accounts {
		t := a.Timing
		if a.remote != nil {
			t.Seconds = min(a.remote.RemoteSeconds()-a.remoteBefore, a.Seconds)
			t.Transport = a.Seconds - t.Seconds
		}
		totals.Add(t)
	}
}
