package matfile

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
)

// The types in which an element's data can be stored.
const (
	typeInt8       = 1
	typeUint8      = 2
	typeInt16      = 3
	typeUint16     = 4
	typeInt32      = 5
	typeUint32     = 6
	typeSingle     = 7
	typeDouble     = 9
	typeInt64      = 12
	typeUint64     = 13
	typeArray      = 14
	typeCompressed = 15
	typeUTF8       = 16
	typeUTF16      = 17
	typeUTF32      = 18
)

const tagSize = 8

var errCutOff = errors.New("the data end too early: the file is cut off or damaged")

// element is a run of bytes with a type. Numbers stay as they are stored until they are used.
type element struct {
	kind  uint32
	data  []byte
	order binary.ByteOrder
}

// nextElement takes one element off the front of rest.
func nextElement(rest *[]byte, order binary.ByteOrder) (element, error) {
	data := *rest
	if len(data) < tagSize {
		return element{}, errCutOff
	}
	kind := order.Uint32(data)
	if size := kind >> 16; size != 0 { // the short form: the data share the tag's eight bytes
		if size > 4 {
			return element{}, fmt.Errorf("a short element claims %d bytes: the file is damaged", size)
		}
		*rest = data[tagSize:]
		return element{kind & 0xffff, data[4 : 4+size], order}, nil
	}
	size, data := int64(order.Uint32(data[4:])), data[tagSize:]
	if size > int64(len(data)) {
		return element{}, errCutOff
	}
	padded := size
	if kind != typeCompressed {
		padded = min((size+7)&^7, int64(len(data)))
	}
	*rest = data[padded:]
	return element{kind, data[:size], order}, nil
}

// width returns the bytes that one number takes, or 0 if the element holds none.
func (e element) width() int {
	switch e.kind {
	case typeInt8, typeUint8, typeUTF8:
		return 1
	case typeInt16, typeUint16, typeUTF16:
		return 2
	case typeInt32, typeUint32, typeSingle, typeUTF32:
		return 4
	case typeInt64, typeUint64, typeDouble:
		return 8
	}
	return 0
}

func (e element) count() int { return len(e.data) / max(e.width(), 1) }

func (e element) at(i int) float64 {
	switch e.kind {
	case typeDouble:
		return math.Float64frombits(e.order.Uint64(e.data[8*i:]))
	case typeSingle:
		return float64(math.Float32frombits(e.order.Uint32(e.data[4*i:])))
	case typeInt8:
		return float64(int8(e.data[i]))
	case typeInt16:
		return float64(int16(e.order.Uint16(e.data[2*i:])))
	case typeUint16, typeUTF16:
		return float64(e.order.Uint16(e.data[2*i:]))
	case typeInt32:
		return float64(int32(e.order.Uint32(e.data[4*i:])))
	case typeUint32, typeUTF32:
		return float64(e.order.Uint32(e.data[4*i:]))
	case typeInt64:
		return float64(int64(e.order.Uint64(e.data[8*i:])))
	case typeUint64:
		return float64(e.order.Uint64(e.data[8*i:]))
	}
	return float64(e.data[i])
}

// index returns number i, or -1 if it cannot be a size or an index.
func (e element) index(i int) int {
	if x := e.at(i); x >= 0 && x <= math.MaxInt32 && x == math.Trunc(x) {
		return int(x)
	}
	return -1
}
