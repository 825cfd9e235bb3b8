package parallel

import (
	"sync/atomic"
	"time"
)

// Waking a thread takes as long as many jobs do, and jobs come in bursts. So a thread
// polls for this long before it goes to sleep.
const linger = 300 * time.Microsecond

// poll returns when ready is true or the time is up.
func poll(ready func() bool) {
	for began := time.Now(); !ready() && time.Since(began) < linger; {
	}
}

var (
	// vacancies hands each helper its team: a go statement with arguments allocates.
	vacancies = make(chan interface{ help() }, 256)
	// spare counts the helpers that are idle, less the vacancies that await them.
	spare atomic.Int64
)

func claimSpare() bool {
	for n := spare.Load(); n > 0; n = spare.Load() {
		if spare.CompareAndSwap(n, n-1) {
			return true
		}
	}
	return false
}

// recruit has one more goroutine help a team.
func recruit(team interface{ help() }) {
	vacancies <- team
	if !claimSpare() {
		go serve()
	}
}

// serve never returns, so there are as many helpers as were ever at work at once.
func serve() {
	for {
		poll(func() bool { return len(vacancies) > 0 })
		(<-vacancies).help()
	}
}
