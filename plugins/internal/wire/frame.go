// Package wire turns plain Go data into the frames of docs/protocol.md and back.
package wire

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"reflect"
)

// Kind says what a frame is.
type Kind byte

// The kinds of frame.
const (
	Call Kind = 1 + iota
	Return
	Error
)

// MaxMessage is the size of the largest gRPC message, in bytes.
const MaxMessage = math.MaxInt32

const (
	headerSize = 10
	maxDepth   = 32
)

const (
	tagNull byte = iota
	tagFalse
	tagTrue
	tagInt
	tagFloat
	tagString
	tagList
	tagRecord
	tagFloats
	tagInts
	tagSharedFloats
	tagSharedInts
)

var le = binary.LittleEndian

// Header is a frame without its value.
type Header struct {
	Kind    Kind
	Seconds float64
	Name    string
}

// Frame is a received frame, whose value is yet to be decoded.
type Frame struct {
	Header
	value  []byte
	memory *Memory
	// Borrow has Decode leave shared floats where they are. They cannot be written to.
	Borrow bool
}

// Encode makes a frame. Large arrays go to the arena, if there is one.
func Encode(h Header, value any, arena *Arena) ([]byte, error) {
	e := encoder{data: append(make([]byte, 0, 256), byte(h.Kind)), arena: arena}
	e.data = le.AppendUint64(e.data, math.Float64bits(h.Seconds))
	if err := e.name(h.Name); err != nil {
		return nil, err
	}
	if err := e.value(reflect.ValueOf(value)); err != nil {
		return nil, err
	}
	const envelope = 6 // the tag and the length of a BytesValue
	if len(e.data) > MaxMessage-envelope {
		return nil, fmt.Errorf("a frame of %d bytes is over the limit of 2 GiB", len(e.data))
	}
	return e.data, nil
}

// Parse reads the header of a frame. The memory may be nil.
func Parse(data []byte, memory *Memory) (Frame, error) {
	if len(data) < headerSize || len(data) < headerSize+int(data[headerSize-1]) {
		return Frame{}, errCutShort
	}
	end := headerSize + int(data[headerSize-1])
	h := Header{Kind(data[0]), math.Float64frombits(le.Uint64(data[1:])), string(data[headerSize:end])}
	if h.Kind < Call || h.Kind > Error {
		return Frame{}, fmt.Errorf("a frame is of the unknown kind %d", h.Kind)
	}
	if !(h.Seconds >= 0 && h.Seconds <= math.MaxFloat64) {
		return Frame{}, fmt.Errorf("a frame claims %v seconds", h.Seconds)
	}
	return Frame{Header: h, value: data[end:], memory: memory}, nil
}

// Decode copies the value to the zero variable that into points to. A nil into drops it.
func (f Frame) Decode(into any) error {
	d := decoder{data: f.value, memory: f.memory, borrow: f.Borrow}
	if err := d.value(reflect.Indirect(reflect.ValueOf(into)), 0); err != nil {
		return err
	}
	if len(d.data) > 0 {
		return errors.New("a frame goes on after its value")
	}
	return nil
}
