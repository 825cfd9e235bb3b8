package plugins

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	goplugin "github.com/hashicorp/go-plugin"
	"google.golang.org/grpc"

	"github.com/labrun-opt/labrun/core/registry"
	"github.com/labrun-opt/labrun/plugins/internal/process"
	"github.com/labrun-opt/labrun/plugins/internal/wire"
)

// connection is one life of a plugin's process.
type connection struct {
	path     string
	patience patience

	dial func(context.Context) Stream // for Attach, which leaves the next group empty

	client       *goplugin.Client
	process      *process.Process
	conn         *grpc.ClientConn
	removeFolder func()
	memory       *wire.Memory
	sharesMemory bool

	ctx     context.Context // of all streams
	cancel  context.CancelFunc
	aborted atomic.Pointer[error] // why the host ended the process
	closing sync.Once
}

func (p *Plugin) connect(ctx context.Context) (*connection, []registry.Spec, error) {
	ctx, cancel := p.patience.bound(ctx)
	defer cancel()
	c := &connection{path: p.path, patience: p.patience, memory: wire.NewMemory()}
	c.ctx, c.cancel = context.WithCancel(context.Background())
	if err := c.launch(ctx, p); err != nil {
		c.close()
		fault := &Fault{Plugin: p.path, Err: err}
		if c.process != nil {
			fault.Output = c.process.Tail()
		}
		return nil, nil, fault
	}
	control := &remote{connection: c, ctx: ctx}
	described, err := call[description](control, "describe", noArgs{}, nil)
	if err != nil {
		c.close()
		return nil, nil, err
	}
	c.removeFolder()
	c.awaitDebugger(p.log)
	c.sharesMemory = described.SharedMemory
	go c.watch(control.stream)
	return c, described.Components, nil
}

func (c *connection) isAttached() bool { return c.dial != nil }

// openStream returns a stream and the function that ends it.
func (c *connection) openStream(name string) (*stream, func(), error) {
	ctx, cancel := context.WithCancel(c.ctx)
	if c.isAttached() {
		return newStream(serialised{c.dial(ctx)}, nil), cancel, nil
	}
	messages, err := c.conn.NewStream(ctx, &grpc.StreamDesc{ServerStreams: true, ClientStreams: true}, "/"+serviceName+"/"+name)
	if err != nil {
		cancel()
		return nil, nil, brokenError{err}
	}
	if c.sharesMemory {
		return newStream(messages, c.memory), cancel, nil
	}
	return newStream(messages, nil), cancel, nil
}

// watch kills a process that neither answers pings nor computes. It counts beats and not
// the time, which also passes while the host is suspended.
func (c *connection) watch(control *stream) {
	var silent atomic.Int64
	go func() {
		for c.pause() && control.send(wire.Header{Kind: wire.Call, Name: "ping"}, noArgs{}) == nil {
			if _, err := control.receive(); err != nil {
				return
			}
			silent.Store(0)
		}
	}()
	const usual = 3 // beats between two answers
	var used time.Duration
	for c.pause() {
		beats := silent.Add(1)
		if beats < usual {
			continue
		}
		// An idle process still uses a little time.
		if now := c.process.CPUTime(); (now - used).Abs() > c.patience.beat/2 {
			used = now
			silent.Store(usual)
		} else if beats >= int64(c.patience.silence) && !c.isDebugged() {
			c.abort(fmt.Errorf("it was killed, as it had been frozen for %v", time.Duration(beats)*c.patience.beat))
		}
	}
}

// pause waits for one beat, and reports whether the process is still in use.
func (c *connection) pause() bool {
	select {
	case <-c.ctx.Done():
		return false
	case <-c.process.Exited():
		c.cancel() // a child that holds the socket must not keep calls waiting
		return false
	case <-time.After(c.patience.beat):
		return true
	}
}

// abort kills the process, which makes all its calls fail with the reason.
func (c *connection) abort(reason error) {
	c.aborted.CompareAndSwap(nil, &reason)
	if !c.isAttached() {
		_ = c.process.Kill(c.ctx) // it never fails
	}
	c.cancel()
}

// giveUp kills a process that has overrun ctx. Only an interruption ends a session in a debugger.
func (c *connection) giveUp(ctx context.Context) {
	interrupted := errors.Is(ctx.Err(), context.Canceled)
	if !interrupted && c.isDebugged() {
		return
	}
	fate, limit := "killed", context.Cause(ctx).Error()
	if c.isAttached() {
		fate = "dropped"
	}
	if errors.Is(context.Cause(ctx), context.DeadlineExceeded) {
		limit = "the time limit"
	} else if interrupted {
		limit = "the time of the interruption"
	}
	c.abort(lateError{"it was " + fate + ", as it had not answered by " + limit, ctx.Err()})
}

// lateError wraps the error of the context that a plugin overran.
type lateError struct {
	message string
	cause   error
}

func (e lateError) Error() string { return e.message }
func (e lateError) Unwrap() error { return e.cause }

// whyBroken explains a stream that has ended.
func (c *connection) whyBroken(err error) error {
	ending := ""
	if !c.isAttached() {
		ending = c.process.Ending(c.patience.exit)
	}
	if reason := c.aborted.Load(); reason != nil {
		return *reason
	}
	if ending != "" {
		return fmt.Errorf("its process ended (%s)", ending)
	}
	return fmt.Errorf("it ended the stream: %w", err)
}

func (c *connection) close() {
	c.closing.Do(func() {
		c.aborted.CompareAndSwap(nil, &errClosed)
		c.cancel()
		if c.process != nil {
			if c.conn != nil {
				c.process.Ending(c.patience.exit)
			}
			c.abort(errClosed)
			c.client.Kill() // only now, as it waits without a limit for a live process
			c.removeFolder()
		}
		c.memory.Release()
	})
}
