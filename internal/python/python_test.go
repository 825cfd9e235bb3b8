//go:build unix

package python

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/labrun-opt/labrun/internal/testing/testenv"
)

func script(t *testing.T, name, body string) string {
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte("#!/bin/sh\n"+body), 0o777); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestWindowsAsksTheLauncherAfterPATH(t *testing.T) {
	launcher := script(t, "py", fmt.Sprintf(`[ "$1" = -3 ] && shift && PATH=%q exec %q "$@"`, os.Getenv("PATH"), testenv.Python(t)))
	stub := script(t, "python", "exit 9") // as the Microsoft Store leaves one
	t.Setenv("PATH", filepath.Dir(launcher)+":"+filepath.Dir(stub))
	found := slices.Collect(installed(t.Context(), "windows"))
	if len(found) != 2 || found[0] != stub || check(t.Context(), found[0]) == nil || check(t.Context(), found[1]) != nil {
		t.Errorf("found %q", found)
	}
}

func TestCheckNamesTheCause(t *testing.T) {
	interpreter := testenv.Python(t)
	old := script(t, "python", "exec "+interpreter+` -c "import sys; sys.version_info = (3, 9, 2); $2"`)
	if err := check(t.Context(), old); !errors.Is(err, errTooOld) || !strings.Contains(err.Error(), "version 3.9,") {
		t.Errorf("got %v", err)
	}
	if err := check(t.Context(), interpreter, "json", "no_such_module"); !strings.HasSuffix(fmt.Sprint(err), " lacks no_such_module") {
		t.Errorf("got %v", err)
	}
}
