package linalg

import (
	"os"
	"unsafe"

	"golang.org/x/sys/unix"
)

// preferHugePages asks for 2 MiB pages, which Linux often gives only on request. With small
// ones, each row of a large matrix costs a fault when first used and a TLB miss ever after.
func preferHugePages(data []float64) {
	const leastBytes = 2 << 20
	if 8*len(data) < leastBytes {
		return
	}
	bytes := unsafe.Slice((*byte)(unsafe.Pointer(&data[0])), 8*len(data))
	aligned := int(-uintptr(unsafe.Pointer(&data[0])) % uintptr(os.Getpagesize()))
	_ = unix.Madvise(bytes[aligned:], unix.MADV_HUGEPAGE) // a refusal costs only speed
}
