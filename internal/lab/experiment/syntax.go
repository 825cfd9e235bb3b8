package experiment

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/labrun-opt/labrun/internal/text/tomlfile"
	"github.com/labrun-opt/labrun/problems/textfile"
)

const (
	format   = 1 // the newest version of the file that can be read
	maxBytes = 1 << 20
)

func readFile(path string) (table, error) {
	text, err := textfile.Read(path)
	if err != nil {
		return table{}, err
	}
	return parse(path, text)
}

// IsFile reports whether path names a TOML file with the tables of an experiment. It does not read a pipe.
func IsFile(path string) bool {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() || !strings.EqualFold(filepath.Ext(path), ".toml") {
		return false
	}
	root, err := readFile(path)
	return err == nil && (root.has("collections") || root.has("variants"))
}

func parse(path string, text []byte) (table, error) {
	if len(text) > maxBytes {
		return table{}, fmt.Errorf("%s: an experiment file may have at most %d MiB", path, maxBytes>>20)
	}
	file, err := tomlfile.Decode(path, text)
	if err != nil && strings.Contains(err.Error(), "already") {
		err = fmt.Errorf(`%w; a component and its options go in one table, as in linsolve = { use = "cg", memory = 8 }, and each key is given once`, err)
	}
	if err != nil {
		return table{}, err
	}
	root := table{file: file, values: file.Root}
	return root, checkFormat(root)
}

// checkFormat comes before all else, as a newer file's other keys would pass for mistakes.
func checkFormat(root table) error {
	version := format
	err := read(root, "format", countRule, &version)
	if version > format {
		return root.blame("format", fmt.Errorf("the file is for a newer labrun: its format is %d, and this version reads up to %d", version, format))
	}
	return err
}
