package kernel

import "unsafe"

func copyPortable(rows, cols int, src *float64, srcRow int, dst *float64, dstRow int) {
	for i := range rows {
		copy(unsafe.Slice(at(dst, i*dstRow), cols), unsafe.Slice(at(src, i*srcRow), cols))
	}
}

func transposePortable(rows, cols int, src *float64, srcRow int, dst *float64, dstRow int) {
	for i := range rows {
		for j, v := range unsafe.Slice(at(src, i*srcRow), cols) {
			*at(dst, j*dstRow+i) = v
		}
	}
}
