package textfile

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
)

func fillWithNew(w io.Writer) error {
	_, err := io.WriteString(w, "new")
	return err
}

func wantOnlyFile(t *testing.T, path, content string) {
	t.Helper()
	if got, err := os.ReadFile(path); err != nil || string(got) != content {
		t.Errorf("the file holds %q, want %q; error %v", got, content, err)
	}
	if files, err := os.ReadDir(filepath.Dir(path)); err != nil || len(files) != 1 {
		t.Errorf("the folder holds %v; error %v", files, err)
	}
}

func TestFailedWriteLosesNothing(t *testing.T) {
	path, full := stored(t, "old"), errors.New("the disk is full")
	err := Write(path, func(w io.Writer) error { return errors.Join(fillWithNew(w), full) })
	if !errors.Is(err, full) || !strings.Contains(err.Error(), path) {
		t.Errorf("the error is %v", err)
	}
	wantOnlyFile(t, path, "old")
}

func TestWriteErrorsNameOnlyTheFile(t *testing.T) {
	for _, path := range []string{t.TempDir(), filepath.Join(t.TempDir(), "missing", "file")} {
		message := fmt.Sprint(Write(path, fillWithNew))
		if !strings.HasPrefix(message, "cannot write "+path+": ") || strings.Contains(message, ".labrun-") {
			t.Errorf("the error is %s", message)
		}
	}
}

func TestWriteKeepsLinkAndPermissions(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("links and permissions differ on Windows")
	}
	path, link := stored(t, "old"), filepath.Join(t.TempDir(), "link")
	if err := errors.Join(os.Symlink(path, link), Write(link, fillWithNew)); err != nil {
		t.Fatal(err)
	}
	wantOnlyFile(t, path, "new")
	if info, err := os.Stat(path); err != nil || info.Mode() != fs.FileMode(0o600) {
		t.Errorf("the file is %v; error %v", info, err)
	}
}
