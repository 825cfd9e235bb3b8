// Package scaffold writes the files that a user starts from: a plugin, an experiment, or the functions for MATLAB.
package scaffold

import (
	"bytes"
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"text/template"
)

//go:embed templates
var templates embed.FS

// files holds contents by path, with forward slashes.
type files map[string][]byte

func (f files) render(path, name string, data any) error {
	t, err := template.ParseFS(templates, "templates/"+name)
	if err != nil {
		return err
	}
	var text bytes.Buffer
	err = t.Execute(&text, data)
	f[path] = text.Bytes()
	return err
}

// copyFolder copies a folder of embedded files, without what a user has no use for.
func (f files) copyFolder(embedded fs.FS, from, to string) error {
	source, err := fs.Sub(embedded, from)
	if err != nil {
		return err
	}
	return fs.WalkDir(source, ".", func(file string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
		case entry.IsDir() && (entry.Name() == "testdata" || slices.Contains([]string{"plugins/starters", "plugins/python"}, file)):
			return fs.SkipDir
		case !entry.IsDir() && !strings.HasSuffix(file, "_test.go"):
			f[path.Join(to, file)], err = fs.ReadFile(source, file)
		}
		return err
	})
}

func refuseExisting(path string) error {
	_, err := os.Lstat(path)
	if err == nil {
		err = fmt.Errorf("%s exists already, and nothing is overwritten", path)
	}
	return err
}

// write changes nothing if check objects to one of the files with an error other than fs.ErrNotExist.
func (f files) write(dir string, check func(path string) error) error {
	paths := slices.Sorted(maps.Keys(f))
	for _, path := range paths {
		if err := check(filepath.Join(dir, path)); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
	}
	for _, path := range paths {
		at := filepath.Join(dir, path)
		if err := os.MkdirAll(filepath.Dir(at), 0o777); err != nil {
			return err
		}
		if err := os.WriteFile(at, f[path], 0o666); err != nil {
			return err
		}
	}
	return nil
}

// Experiment writes a starter experiment.
func Experiment(path string) error {
	f, name := files{}, filepath.Base(path)
	if err := f.render(name, "starter.toml", nil); err != nil {
		return err
	}
	return f.write(filepath.Dir(path), refuseExisting)
}
