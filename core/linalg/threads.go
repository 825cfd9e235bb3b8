package linalg

import (
	"runtime"
	"sync"
	"sync/atomic"
)

// minThreadWork is the number of multiplications that repays waking a thread.
const minThreadWork = 1 << 20

// threadsFor returns how many threads should share that many multiplications.
func threadsFor(work int) int {
	if work < 2*minThreadWork {
		return 1
	}
	return min(runtime.GOMAXPROCS(0), work/minThreadWork)
}

// job is work in parts that write to separate places. How it is cut must not change
// the result.
type job interface{ runPart(part int) }

// team is the state that the threads on one job share.
type team[J job] struct {
	job     J
	parts   int
	next    atomic.Int64
	helpers sync.WaitGroup
}

func (t *team[J]) work() {
	for part := int(t.next.Add(1)) - 1; part < t.parts; part = int(t.next.Add(1)) - 1 {
		t.job.runPart(part)
	}
}

func (t *team[J]) help() {
	t.work()
	t.helpers.Done()
}

// vacancies hands each new goroutine its team: a go statement with arguments allocates.
var vacancies = make(chan interface{ help() }, 256)

func fillVacancy() { (<-vacancies).help() }

// teams runs the jobs of one type. The zero value is ready for use.
type teams[J job] struct{ idle sync.Pool }

// run returns when all parts are done. The caller is one of the threads.
func (p *teams[J]) run(j J, parts, threads int) {
	t, ok := p.idle.Get().(*team[J])
	if !ok {
		t = new(team[J])
	}
	t.job, t.parts = j, parts
	for range min(threads, parts) - 1 {
		t.helpers.Add(1)
		vacancies <- t
		go fillVacancy()
	}
	t.work()
	t.helpers.Wait()
	*t = team[J]{}
	p.idle.Put(t)
}
