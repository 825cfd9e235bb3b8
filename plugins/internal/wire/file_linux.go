package wire

import (
	"errors"
	"os"

	"golang.org/x/sys/unix"
)

// newNamelessFile is sealed against shrinking, which would crash whoever has it mapped.
func newNamelessFile() (*os.File, error) {
	descriptor, err := unix.MemfdCreate("labrun-plugin", unix.MFD_CLOEXEC|unix.MFD_ALLOW_SEALING)
	if err != nil {
		return nil, err
	}
	file := os.NewFile(uintptr(descriptor), magic)
	if _, err := unix.FcntlInt(file.Fd(), unix.F_ADD_SEALS, unix.F_SEAL_SHRINK); err != nil {
		return nil, errors.Join(err, file.Close())
	}
	return file, nil
}
