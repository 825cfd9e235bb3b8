package process

import (
	"context"
	"errors"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"

	"github.com/labrun-opt/labrun/internal/python"
)

// Command returns the arguments that run a plugin's file. PATH is never searched for it.
func Command(ctx context.Context, path string) ([]string, error) {
	path, err := filepath.Abs(path)
	if err != nil {
		return nil, err
	}
	isPython := strings.EqualFold(filepath.Ext(path), ".py")
	if program, err := exec.LookPath(path); err == nil && !isPython { // it adds .exe
		return []string{program}, nil
	}
	switch info, err := os.Stat(path); {
	case errors.Is(err, fs.ErrNotExist):
		return nil, errors.New("there is no such file")
	case err != nil:
		return nil, err
	case info.IsDir():
		return nil, errors.New(`it is a folder with no plugin.py and no program of its own name; run "go build" there, or name the file`)
	case filepath.Ext(path) == ".go":
		return nil, errors.New(`it is Go source; run "go build" and name the program`)
	case !isPython:
		return nil, errors.New("it is not executable")
	}
	interpreter, err := python.ForPlugins(ctx)
	return []string{interpreter, path}, err
}
