package limits

import (
	"fmt"
	"math"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"slices"
	"sync"
	"sync/atomic"
	"unsafe"

	"github.com/pbnjay/memory"
)

// Memory is a limit on the bytes that the Go runtime holds.
type Memory struct {
	Bytes  float64
	source string // who says so
}

func (m Memory) orLess(other Memory) Memory {
	if other.Bytes > 0 && other.Bytes < m.Bytes {
		return other
	}
	return m
}

var unlimited = Memory{1 << 60, "Go allows"}

// system is the least limit from outside Go.
var system = sync.OnceValue(func() Memory {
	const usable = 0.75 // Go never unmaps, and the gaps between large arrays are often too small for the next
	mapped := mappable()
	mapped.Bytes = math.Floor(usable * mapped.Bytes)
	return unlimited.orLess(Memory{float64(memory.TotalMemory()), "this machine has"}).orLess(controlGroup()).orLess(mapped)
})

// Available returns the least of the machine's memory, the limits of the control group and of ulimit, and GOMEMLIMIT.
func Available() Memory {
	return system().orLess(imposed).orLess(Memory{float64(debug.SetMemoryLimit(-1)), "GOMEMLIMIT allows"})
}

var imposed Memory

// Impose adds a limit, unless bytes is 0, and has garbage collected before it fills the available memory.
// It is for a program to call as it begins, and not for a library.
func Impose(bytes int64, source string) {
	imposed = Memory{float64(bytes), source}
	if most := Available().Bytes; most < unlimited.Bytes/2 {
		debug.SetMemoryLimit(int64(most))
	}
}

// Refusal is the reason for not taking memory.
type Refusal struct {
	Need  string // the words before the bytes
	Bytes float64
	Limit Memory
}

func (r *Refusal) Error() string {
	const gib = 1 << 30
	return fmt.Sprintf("%s %.3g GiB, and %s %.3g GiB", r.Need, r.Bytes/gib, r.Limit.source, r.Limit.Bytes/gib)
}

// Expect refuses at once what is sure to take too many bytes in the end. what is a noun phrase.
func Expect(bytes float64, what string) {
	if bytes >= lot {
		if limit := Available(); bytes > limit.Bytes && Current() != nil {
			panic(refusal(bytes, what, limit))
		}
	}
}

func refusal(bytes float64, what string, limit Memory) *Refusal {
	return &Refusal{"too little memory for " + what + ": the run needs at least", bytes, limit}
}

// lot is how many bytes are taken between two looks at the heap.
const lot = 4 << 20

var taken atomic.Int64

// Take is called before so many bytes are allocated, and refuses them if they do not fit beside those in use.
func Take(bytes int, what string) {
	if bytes >= lot/256 {
		take(bytes, what)
	}
}

// Grow is slices.Grow, with a Take of what that allocates.
func Grow[T any](s []T, extra int, what string) []T {
	if len(s)+extra > cap(s) {
		Take(max(len(s)+extra, cap(s)+cap(s)/4)*int(unsafe.Sizeof(s[0])), what)
	}
	return slices.Grow(s, extra)
}

func take(bytes int, what string) {
	if taken.Add(int64(bytes)) < lot {
		return
	}
	taken.Store(0)
	if excess(float64(bytes), what) == nil || Current() == nil {
		return
	}
	runtime.GC() // a pool gives up its contents only at the second collection
	debug.FreeOSMemory()
	if refused := excess(float64(bytes), what); refused != nil {
		panic(refused)
	}
}

func excess(bytes float64, what string) *Refusal {
	held, idle := heap()
	if limit := Available(); held-idle+bytes > limit.Bytes {
		return refusal(held-idle+bytes, what, limit)
	}
	// Going beyond such a limit is fatal, so room is kept for what is allocated unchecked, and a gap is counted on only if it is likely.
	const checked, likelyGap = 0.85, 0.25
	mapped := mappable()
	if mapped.Bytes *= checked; bytes > likelyGap*idle && held+bytes > mapped.Bytes {
		return refusal(held+bytes, what, mapped)
	}
	return nil
}

// heap returns the bytes that the runtime has mapped, and those of them that hold nothing.
func heap() (held, idle float64) {
	s := []metrics.Sample{{Name: "/memory/classes/total:bytes"}, {Name: "/memory/classes/heap/free:bytes"}, {Name: "/memory/classes/heap/released:bytes"}}
	metrics.Read(s)
	return float64(s[0].Value.Uint64()), float64(s[1].Value.Uint64() + s[2].Value.Uint64())
}
