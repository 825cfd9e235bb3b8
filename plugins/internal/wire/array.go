package wire

import (
	"encoding/binary"
	"math"
	"unsafe"
)

// LowerTriangle is a square matrix by rows, of which the receiver reads only the lower triangle.
type LowerTriangle []float64

type number interface{ float64 | int32 }

// isLittleEndian lets arrays cross as the bytes that they are. Other machines share no memory.
var isLittleEndian = binary.NativeEndian.Uint16([]byte{1, 0}) == 1

func sizeOf[T number]() int { return int(unsafe.Sizeof(T(0))) }

func bytesOf[T number](array []T) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(array))), len(array)*sizeOf[T]())
}

// viewAs needs data that is aligned for T.
func viewAs[T number](data []byte) []T {
	return unsafe.Slice((*T)(unsafe.Pointer(unsafe.SliceData(data))), len(data)/sizeOf[T]())
}

func appendArray[T number](data []byte, array []T) []byte {
	if isLittleEndian {
		return append(data, bytesOf(array)...)
	}
	data, _ = binary.Append(data, le, array) // it knows both types
	return data
}

func copyAs[T number](data []byte) []T {
	array := make([]T, len(data)/sizeOf[T]())
	if isLittleEndian {
		copy(bytesOf(array), data)
	} else {
		_, _ = binary.Decode(data, le, array) // the sizes agree
	}
	return array
}

func copyWhole(to, from []byte) { copy(to, from) }

func copyLowerTriangle(to, from []byte) {
	n := int(math.Sqrt(float64(len(from) / 8)))
	for i := range n {
		copy(to[8*i*n:], from[8*i*n:8*(i*n+i+1)])
	}
}
