package bundle

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"testing"
)

// interrupter cancels at its first write.
type interrupter struct {
	cancel  context.CancelFunc
	written int
}

func (w *interrupter) Write(data []byte) (int, error) {
	w.cancel()
	w.written += len(data)
	return len(data), nil
}

func TestPackingStopsWithinAFile(t *testing.T) {
	const size = 4 << 20
	path := filepath.Join(t.TempDir(), "large")
	if err := os.WriteFile(path, make([]byte, size), 0o666); err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	member := &interrupter{cancel: cancel}
	err := packFile(ctx, func(string, fs.FileInfo) (io.Writer, error) { return member, nil }, "large", path)
	if !errors.Is(err, context.Canceled) || member.written == size {
		t.Errorf("wrote %d bytes, with the error %v", member.written, err)
	}
}
