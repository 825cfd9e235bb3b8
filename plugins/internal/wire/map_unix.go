//go:build unix

package wire

import (
	"os"

	"golang.org/x/sys/unix"
)

func mapFile(file *os.File, offset int64, size int, writable bool) ([]byte, error) {
	protection := unix.PROT_READ
	if writable {
		protection |= unix.PROT_WRITE
	}
	return unix.Mmap(int(file.Fd()), offset, size, protection, unix.MAP_SHARED)
}

func unmap(data []byte) { _ = unix.Munmap(data) } // it fails only for what is not a mapping

// adoptMarkedFile leaves a descriptor alone if it has come to stand for something else.
func adoptMarkedFile(descriptor int) *os.File {
	start := make([]byte, len(magic))
	if _, err := unix.Pread(descriptor, start, 0); err != nil || string(start) != magic {
		return nil
	}
	unix.CloseOnExec(descriptor)
	return os.NewFile(uintptr(descriptor), magic)
}
