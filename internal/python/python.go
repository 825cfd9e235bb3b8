// Package python finds the Python interpreters of a machine.
package python

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
)

// Variable is the environment variable that names an interpreter.
const Variable = "LABRUN_PYTHON"

// Installed yields the interpreters on PATH, and then the system's own.
func Installed(ctx context.Context) iter.Seq[string] { return installed(ctx, runtime.GOOS) }

func installed(ctx context.Context, system string) iter.Seq[string] {
	return func(yield func(string) bool) {
		folders := filepath.SplitList(os.Getenv("PATH"))
		if system != "windows" {
			folders = append(folders, "/usr/bin")
		}
		seen := map[string]bool{}
		for _, folder := range folders {
			for _, name := range []string{"python3", "python"} {
				path, err := exec.LookPath(filepath.Join(folder, name))
				if err != nil || !filepath.IsAbs(path) || seen[path] {
					continue
				}
				if seen[path] = true; !yield(path) {
					return
				}
			}
		}
		// On Windows, the installer puts only the launcher on PATH.
		if system == "windows" {
			path, err := exec.CommandContext(ctx, "py", "-3", "-c", "import sys; sys.stdout.buffer.write(sys.executable.encode())").Output()
			if err == nil && filepath.IsAbs(string(path)) && !seen[string(path)] {
				yield(string(path))
			}
		}
	}
}

// ForPlugins returns the interpreter of Python plugins.
func ForPlugins(ctx context.Context) (string, error) {
	if chosen := os.Getenv(Variable); chosen != "" {
		interpreter, err := exec.LookPath(chosen)
		if err != nil {
			return "", fmt.Errorf("%s: %w", Variable, err)
		}
		// Any other fault shows best in the plugin's own output.
		if err := check(ctx, interpreter); errors.Is(err, errTooOld) {
			return "", fmt.Errorf("%s: %w", Variable, err)
		}
		return interpreter, nil
	}
	var faults []string
	for interpreter := range Installed(ctx) {
		err := check(ctx, interpreter, "grpc", "numpy")
		if err == nil {
			return interpreter, nil
		}
		faults = append(faults, err.Error())
	}
	return "", fmt.Errorf("found no Python with grpc and numpy (%s); install them (pip install grpcio numpy), or name one in %s",
		cmp.Or(strings.Join(faults, "; "), "PATH has no Python"), Variable)
}

// errTooOld is an interpreter that cannot run labrun's package.
var errTooOld = errors.New("labrun needs Python 3.10 or later")

// check refuses an interpreter that is too old or lacks one of the modules.
func check(ctx context.Context, interpreter string, modules ...string) error {
	// Python 2 can run this too. Finding the modules takes a tenth of the time of importing them.
	const probe = "import sys; sys.version_info < (3, 10) and sys.exit('too old: %d.%d' % sys.version_info[:2]); " +
		"import importlib.util as u; missing = [m for m in sys.argv[1:] if not u.find_spec(m)]; sys.exit('lacks: ' + ' and '.join(missing) if missing else 0)"
	output, err := exec.CommandContext(ctx, interpreter, append([]string{"-c", probe}, modules...)...).CombinedOutput()
	if err == nil {
		return nil
	}
	text := strings.TrimSpace(string(output))
	if _, version, old := strings.Cut(text, "too old: "); old {
		return fmt.Errorf("%s is version %s, and %w", interpreter, version, errTooOld)
	}
	if _, missing, lacks := strings.Cut(text, "lacks: "); lacks {
		return fmt.Errorf("%s lacks %s", interpreter, missing)
	}
	return fmt.Errorf("%s does not run: %w", interpreter, err)
}
