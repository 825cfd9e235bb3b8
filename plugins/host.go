package plugins

import (
	"errors"
	"fmt"
	"os"
	"runtime/debug"
	"sync"
	"time"

	"github.com/labrun-opt/labrun/plugins/internal/wire"
)

// host is the other end of one stream, as a plugin sees it.
type host struct {
	stream *stream
	slot   string // of the instance, once there is one

	mu      sync.Mutex // a component may call back from several goroutines
	inCall  bool
	resumed time.Time // when the component's own code last took over
}

// serve answers calls until the stream ends.
func (h *host) serve(answer handler) {
	debug.SetPanicOnFault(true)
	for {
		call, err := h.stream.receive()
		if err != nil || call.Kind != wire.Call {
			return
		}
		h.mu.Lock()
		h.inCall, h.resumed = true, time.Now()
		h.mu.Unlock()
		if err := h.finish(recovering(answer, call)); err != nil {
			return
		}
	}
}

func recovering(answer handler, call wire.Frame) (result any, err error) {
	defer func() {
		cause := recover()
		if cause == nil {
			return
		}
		fmt.Fprintf(os.Stderr, "panic: %v\n%s", cause, debug.Stack())
		if err = fmt.Errorf("panic: %v", cause); isMemoryFault(cause) {
			err = fmt.Errorf("%w (arguments and the results of callbacks are read-only)", err)
		}
	}()
	return answer(call)
}

func isMemoryFault(cause any) bool {
	_, ok := cause.(interface{ Addr() uintptr })
	return ok
}

func (h *host) finish(result any, err error) error {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.inCall = false
	seconds := time.Since(h.resumed).Seconds()
	if err == nil {
		if err = h.stream.send(wire.Header{Kind: wire.Return, Seconds: seconds}, result); err == nil {
			return nil
		}
	}
	reported := failureOf(err, 0)
	if fromHost, ok := errors.AsType[*failure](err); ok {
		reported.Cause = fromHost.Cause
	}
	return h.stream.send(wire.Header{Kind: wire.Error, Seconds: seconds}, reported)
}

// decoded restarts the clock once large arguments have been copied, which is transport.
func (h *host) decoded() {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.resumed = time.Now()
}

// ask makes a callback.
func ask[R any](h *host, name string, args any) (result R, err error) {
	h.mu.Lock()
	defer h.mu.Unlock()
	if !h.inCall {
		return result, fmt.Errorf("%s was called back after the call had ended", name)
	}
	defer func() { h.resumed = time.Now() }()
	if err := h.stream.send(wire.Header{Kind: wire.Call, Seconds: time.Since(h.resumed).Seconds(), Name: name}, args); err != nil {
		return result, err
	}
	answer, err := h.stream.receive()
	if err != nil {
		return result, err
	}
	if answer.Kind == wire.Return {
		answer.Borrow = mayBorrow(h.slot, name)
		err = answer.Decode(&result)
		return result, err
	}
	var refusal failure
	if err := answer.Decode(&refusal); err != nil {
		return result, err
	}
	return result, &refusal
}
