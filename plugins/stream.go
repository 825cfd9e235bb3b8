package plugins

import (
	"fmt"

	"google.golang.org/protobuf/types/known/wrapperspb"

	"github.com/labrun-opt/labrun/plugins/internal/wire"
)

// messages is either end of a gRPC stream.
type messages interface {
	SendMsg(any) error
	RecvMsg(any) error
}

// stream exchanges frames. Calls and answers have an arena each, so the arguments of a
// call outlast its callbacks, and a result lasts until the next one.
type stream struct {
	messages       messages
	memory         *wire.Memory
	calls, answers *wire.Arena
}

func newStream(m messages, memory *wire.Memory) *stream {
	memory = memory.Retain()
	return &stream{m, memory, memory.NewArena(), memory.NewArena()}
}

func (s *stream) release() {
	s.calls.Close()
	s.answers.Close()
	s.memory.Release()
}

// brokenError says that the other side has gone.
type brokenError struct{ error }

func (s *stream) send(h wire.Header, value any) error {
	arena := s.answers
	if h.Kind == wire.Call {
		arena = s.calls
	}
	if kept, ok := value.(lasting); ok {
		value, arena = kept.value, kept.arena
	} else {
		arena.Reset()
	}
	data, err := wire.Encode(h, value, arena)
	if err != nil {
		return err
	}
	if err := s.messages.SendMsg(&wrapperspb.BytesValue{Value: data}); err != nil {
		return brokenError{err}
	}
	return nil
}

// lasting is a value whose arrays go to an arena that its sender resets.
type lasting struct {
	value any
	arena *wire.Arena
}

func (s *stream) receive() (wire.Frame, error) {
	var message wrapperspb.BytesValue
	if err := s.messages.RecvMsg(&message); err != nil {
		return wire.Frame{}, brokenError{err}
	}
	return wire.Parse(message.Value, s.memory)
}

// handler answers the calls that one side may make at some moment.
type handler func(call wire.Frame) (any, error)

// with decodes the arguments of a call, and passes them to do.
func with[A, R any](call wire.Frame, do func(A) (R, error)) (any, error) {
	var args A
	if err := call.Decode(&args); err != nil {
		return nil, fmt.Errorf("the arguments of %s: %w", call.Name, err)
	}
	return do(args)
}

// invoke is with for a method of the interface I, which the receiver may lack.
func invoke[I, A any](call wire.Frame, receiver any, do func(I, A) (any, error)) (any, error) {
	typed, ok := receiver.(I)
	if !ok {
		return nil, fmt.Errorf("a %T has no method for %s", receiver, call.Name)
	}
	return with(call, func(args A) (any, error) { return do(typed, args) })
}
