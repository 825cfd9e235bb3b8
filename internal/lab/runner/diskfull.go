package runner

import (
	"errors"
	"os"
	"path/filepath"
	"runtime"
	"syscall"
)

// ExitCannotStore is the exit code of a step for which IsDiskFull holds. Its failure is no result.
const ExitCannotStore = 75

var errDiskFull = errors.New("no space is left for the results")

// IsDiskFull reports whether an error comes from a full disk or an exhausted quota.
func IsDiskFull(err error) bool {
	const windowsDiskFull = syscall.Errno(112)
	return errors.Is(err, syscall.ENOSPC) || errors.Is(err, syscall.EDQUOT) || errors.Is(err, syscall.EFBIG) ||
		runtime.GOOS == "windows" && errors.Is(err, windowsDiskFull)
}

func probeSpace(folder string) error {
	probe := filepath.Join(folder, "probe")
	err := os.WriteFile(probe, make([]byte, 64<<10), 0o666)
	_ = os.Remove(probe) // it may never have been made
	return err
}
