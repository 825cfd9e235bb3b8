package runner

import (
	"context"
	"errors"
	"io/fs"
	"os"
	"syscall"
	"time"

	"github.com/gofrs/flock"
)

const lockFile = ".lock"

type locker interface {
	TryLock() (bool, error)
	TryLockContext(ctx context.Context, pause time.Duration) (bool, error)
	Unlock() error
}

// newLock opens its file for writing where that is allowed, as NFS locks no other exclusively.
var newLock = func(path string) locker {
	mode := os.O_RDWR
	if file, err := os.OpenFile(path, mode, 0); err == nil {
		_ = file.Close()
	} else if errors.Is(err, fs.ErrPermission) {
		mode = os.O_RDONLY // it is a colleague's
	}
	return flock.New(path, flock.SetFlag(os.O_CREATE|mode), flock.SetPermissions(0o666))
}

// hasNoLocks knows the answers of Lustre, of NFS without its lock service, and of Cray's DVS.
func hasNoLocks(err error) bool {
	const kernelNotSupported = syscall.Errno(524) // Linux's own ENOTSUPP, for which programs have no name
	return errors.Is(err, errors.ErrUnsupported) || errors.Is(err, syscall.ENOLCK) || errors.Is(err, kernelNotSupported)
}

func (f *Folder) awaitLock(ctx context.Context) error {
	_, err := f.lock.TryLockContext(ctx, 100*time.Millisecond)
	if hasNoLocks(err) {
		return nil
	}
	return err
}

// Pause lets other processes have the folder for a while.
func (f *Folder) Pause(ctx context.Context, pause time.Duration) error {
	if err := f.lock.Unlock(); err != nil {
		return err
	}
	select {
	case <-ctx.Done():
	case <-time.After(pause):
	}
	return f.awaitLock(ctx)
}
