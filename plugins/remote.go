package plugins

import (
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/labrun-opt/labrun/core/registry"
	"github.com/labrun-opt/labrun/internal/limits"
	"github.com/labrun-opt/labrun/plugins/internal/wire"
)

// remote is the host's end of one stream. The proxy of each slot embeds it.
type remote struct {
	connection *connection
	slot, name string // empty for the control stream
	created    created
	ctx        context.Context

	stream   *stream // opened by the first call
	end      func()
	matrices *wire.Arena // what a linear solver may use in place
	seconds  float64
	record   func(name string, value float64) // nil drops what is recorded
	output   io.Writer                        // nil unless it is an observer
	failed   error                            // it answers all further calls
}

func (p *Plugin) newRemote(ctx context.Context, spec registry.Spec, options map[string]any) (*remote, error) {
	checked := map[string]any{}
	for name, value := range options {
		option, ok := spec.Option(name)
		if !ok {
			return nil, fmt.Errorf("%s.%s: %s has no such option", spec.Slot, name, spec.Name)
		}
		var err error
		if checked[name], err = option.Check(value); err != nil {
			return nil, fmt.Errorf("%s.%s: %w", spec.Slot, name, err)
		}
	}
	c, err := p.live(ctx)
	if err != nil {
		return nil, err
	}
	r := &remote{connection: c, slot: spec.Slot, name: spec.Name, ctx: ctx}
	if r.created, err = call[created](r, "new", newArgs{spec.Slot, spec.Name, checked}, nil); err != nil {
		r.release()
		return nil, err
	}
	return r, nil
}

// begin leaves behind the context and the time of the construction.
func (r *remote) begin() { r.ctx, r.seconds = context.Background(), 0 }

// SetContext bounds later calls: a plugin that keeps one waiting after ctx has ended is killed.
func (r *remote) SetContext(ctx context.Context) { r.ctx = ctx }

// RemoteSeconds returns the time spent so far in the component's own code.
func (r *remote) RemoteSeconds() float64 { return r.seconds }

// SetRecorder says where the numbers go that the component records.
func (r *remote) SetRecorder(record func(name string, value float64)) { r.record = record }

// Close ends the instance. Its results must not be used afterwards.
func (r *remote) Close() (err error) {
	defer r.release()
	select {
	case <-r.connection.ctx.Done(): // a run that needed the process has said so
	default:
		if r.failed == nil {
			var cancel context.CancelFunc
			r.ctx, cancel = r.connection.patience.bound(r.ctx)
			defer cancel()
			_, err = call[noArgs](r, "close", noArgs{}, nil)
		}
	}
	return err
}

func (r *remote) release() {
	if r.stream != nil {
		r.end()
		r.matrices.Close()
		r.stream.release()
	}
	r.stream, r.failed = nil, &Fault{Plugin: r.connection.path, Slot: r.slot, Component: r.name, Err: errors.New("the instance has been closed")}
}

// call makes a call, and answers its callbacks. Its errors are faults, or come from a callback.
func call[R any](r *remote, name string, args any, callbacks handler) (result R, err error) {
	answer, err := r.converse(name, args, callbacks)
	if err != nil {
		return result, err
	}
	answer.Borrow = mayBorrow(r.slot, name)
	if err := answer.Decode(&result); err != nil {
		return result, r.blame(name, fmt.Errorf("its result: %w", err))
	}
	return result, nil
}

func (r *remote) converse(name string, args any, callbacks handler) (wire.Frame, error) {
	if r.failed != nil {
		return wire.Frame{}, r.failed
	}
	var causes []error
	matrices := matrixSender{remote: r}
	frame, err := r.exchange(wire.Header{Kind: wire.Call, Name: name}, args)
	for err == nil && frame.Kind == wire.Call {
		if value, refusal := r.answer(frame, callbacks); refusal == nil {
			frame, err = r.exchange(wire.Header{Kind: wire.Return}, matrices.pack(frame.Name, value))
		} else {
			causes = append(causes, refusal)
			frame, err = r.exchange(wire.Header{Kind: wire.Error}, failureOf(refusal, len(causes)))
		}
	}
	if broken, ok := errors.AsType[brokenError](err); ok {
		err = r.connection.whyBroken(broken.error)
	}
	if err != nil {
		r.failed = r.blame(name, err)
		return frame, r.failed
	}
	if frame.Kind == wire.Error {
		return frame, r.reported(name, frame, causes)
	}
	return frame, nil
}

// answer serves a callback: one that any call may make, or one of the call's view.
func (r *remote) answer(callback wire.Frame, view handler) (_ any, err error) {
	defer limits.AsError(&err) // the plugin is waiting for an answer
	switch {
	case callback.Name == "record":
		return with(callback, func(a recordArgs) (any, error) {
			if r.record != nil {
				r.record(a.Name, a.Value)
			}
			return nil, nil
		})
	case callback.Name == "write" && r.output != nil:
		return with(callback, func(a writeArgs) (any, error) {
			_, err := io.WriteString(r.output, a.Text)
			return nil, err
		})
	case view != nil:
		return view(callback)
	}
	return nil, unknownCall(callback.Name)
}

// reported returns the error that a frame holds. One that began in the host keeps its identity.
func (r *remote) reported(name string, frame wire.Frame, causes []error) error {
	var reported failure
	if err := frame.Decode(&reported); err != nil {
		return r.blame(name, fmt.Errorf("its error: %w", err))
	}
	if reported.Cause < 1 || reported.Cause > len(causes) {
		if reported.NoDirection { // it ends only the step, so no output is awaited
			return r.fault(name, &reported)
		}
		return r.blame(name, errors.New(reported.Message))
	}
	cause := causes[reported.Cause-1]
	if _, ofAnother := errors.AsType[*Fault](cause); ofAnother {
		return cause
	}
	return r.fault(name, cause)
}

// exchange sends a frame and waits for the next one.
func (r *remote) exchange(h wire.Header, value any) (frame wire.Frame, err error) {
	defer r.limitWait()()
	if r.stream == nil {
		method := instanceStream
		if r.slot == "" {
			method = controlStream
		}
		if r.stream, r.end, err = r.connection.openStream(method); err != nil {
			return frame, err
		}
		r.matrices = r.stream.memory.NewArena()
	}
	// Of a stream that has ended, only a receive tells the reason.
	if err := r.stream.send(h, value); err != nil && !errors.As(err, new(brokenError)) {
		return frame, err
	}
	frame, err = r.stream.receive()
	r.seconds += frame.Seconds
	return frame, err
}

// limitWait kills the process if done is not called soon after the context has ended.
func (r *remote) limitWait() (done func()) {
	ctx, answered := r.ctx, make(chan struct{})
	stop := context.AfterFunc(ctx, func() {
		select {
		case <-answered:
		case <-time.After(r.connection.patience.overtime):
			r.connection.giveUp(ctx)
		}
	})
	return func() { stop(); close(answered) }
}

// blame makes a fault of an error, if there is one.
func (r *remote) blame(call string, err error) error {
	if err == nil {
		return nil
	}
	time.Sleep(50 * time.Millisecond) // the output comes by another way than the frame
	return r.fault(call, err)
}

func (r *remote) fault(call string, err error) error {
	fault := &Fault{Plugin: r.connection.path, Slot: r.slot, Component: r.name, Call: call, Err: err}
	if !r.connection.isAttached() {
		fault.Output = r.connection.process.Tail()
	}
	return fault
}
