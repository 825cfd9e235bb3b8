package ampl

import (
	"errors"
	"fmt"
	"io/fs"
	"strings"

	"github.com/labrun-opt/labrun/problems/textfile"
)

// readNames reads the .col and .row files that belong to the .nl file at path.
func (m *model) readNames(path string) (err error) {
	stub := path
	for _, ending := range []string{".gz", ".txt", ".nl"} {
		if at := len(stub) - len(ending); at > 0 && strings.EqualFold(stub[at:], ending) {
			stub = stub[:at]
		}
	}
	if m.xNames, err = readNameFile(stub+".col", "variables", m.variables, m.variables, m.hasColNames); err != nil {
		return err
	}
	m.gNames, err = readNameFile(stub+".row", "constraints and objectives", m.constraints, m.constraints+m.objectives, m.hasRowNames)
	return err
}

// readNameFile returns the first "wanted" names of a file that should hold "all".
// A file that does not fit is an error if the header announced one. Otherwise it is
// left over from another problem, and is ignored.
func readNameFile(path, what string, wanted, all int, announced bool) ([]string, error) {
	text, err := textfile.Read(path)
	if errors.Is(err, fs.ErrNotExist) {
		path += ".gz"
		text, err = textfile.Read(path)
	}
	var names []string
	for line := range strings.Lines(string(text)) {
		if name := strings.TrimSpace(line); name != "" {
			names = append(names, name)
		}
	}
	switch {
	case err == nil && len(names) == all:
		return names[:wanted:wanted], nil
	case !announced || errors.Is(err, fs.ErrNotExist):
		return nil, nil
	case err != nil:
		return nil, err
	}
	return nil, fmt.Errorf("%s: it has %d names for %d %s: write it again with the .nl file, or remove it", path, len(names), all, what)
}
