package limits

import (
	"syscall"
	"testing"
)

func TestWithoutRoomForAStepOnlyWhatIsHeldCounts(t *testing.T) {
	var before syscall.Rlimit
	if err := syscall.Getrlimit(syscall.RLIMIT_AS, &before); err != nil {
		t.Fatal(err)
	}
	const vast = 1 << 58 // so that the limit cannot hinder the test itself
	if err := syscall.Setrlimit(syscall.RLIMIT_AS, &syscall.Rlimit{Cur: min(vast, before.Cur), Max: before.Max}); err != nil {
		t.Fatal(err)
	}
	defer func() { _ = syscall.Setrlimit(syscall.RLIMIT_AS, &before) }()
	left := leftOf(syscall.RLIMIT_AS, 0, vast, "")
	if held, _ := heap(); left.Bytes <= 0 || left.Bytes > held {
		t.Errorf("%g bytes are left, and %g are held", left.Bytes, held)
	}
}
