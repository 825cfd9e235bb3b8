package plugins

import (
	"context"
	"os"
	"path/filepath"

	"github.com/labrun-opt/labrun/internal/python"
)

// Locate returns the file that a path stands for. A folder stands for its plugin.py or for
// the program of its own name, and ".exe" may be left out. If there is none, it returns the path.
func Locate(path string) string {
	absolute, _ := filepath.Abs(path) // without it, fewer candidates exist
	program := filepath.Join(path, filepath.Base(absolute))
	for _, file := range []string{path, path + ".exe", filepath.Join(path, "plugin.py"), program, program + ".exe"} {
		if info, err := os.Stat(file); err == nil && !info.IsDir() {
			return file
		}
	}
	return path
}

// Python returns the interpreter that runs Python plugins: that in LABRUN_PYTHON, or else the first with grpc and numpy.
func Python(ctx context.Context) (string, error) { return python.ForPlugins(ctx) }
