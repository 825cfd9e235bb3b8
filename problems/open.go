// Package problems opens problem files of any supported format, and saves and
// loads solutions. The formats are described in docs/formats.md.
package problems

import (
	"fmt"
	"path/filepath"
	"strings"

	"github.com/labrun-opt/labrun/core/problem"
	"github.com/labrun-opt/labrun/problems/ampl"
	"github.com/labrun-opt/labrun/problems/sdpa"
	"github.com/labrun-opt/labrun/problems/textfile"
)

// format is a kind of problem file, known by the ending of its name.
type format struct {
	ending string
	open   func(path string) (problem.Problem, error)
}

var formats = []format{
	{".dat-s", openSDPA},
	{".dat", openSDPA},
	{".mat", unsupported("SeDuMi .mat")},
	{".nl", openAMPL},
}

// Open reads a problem file, gzipped or not. A name with no known ending is read as
// SDPA, which gives a *problem.SDP. Errors name the file.
func Open(path string) (problem.Problem, error) {
	_, f := splitName(path)
	return f.open(path)
}

// Name returns the base name of a problem file without its format and ".gz"
// endings: "data/arch0.dat-s.gz" gives "arch0".
func Name(path string) string {
	name, _ := splitName(path)
	return name
}

func splitName(path string) (string, format) {
	base, _ := cutEnding(filepath.Base(path), ".gz")
	unwrapped, _ := cutEnding(base, ".txt") // mail programs and browsers add it
	for _, f := range formats {
		if name, found := cutEnding(unwrapped, f.ending); found {
			return name, f
		}
	}
	return base, format{open: openSDPA}
}

// cutEnding ignores case, and never leaves an empty name.
func cutEnding(name, ending string) (string, bool) {
	if at := len(name) - len(ending); at > 0 && strings.EqualFold(name[at:], ending) {
		return name[:at], true
	}
	return name, false
}

func openAMPL(path string) (problem.Problem, error) {
	p, err := ampl.Open(path)
	if err != nil {
		return nil, err
	}
	return p, nil
}

func openSDPA(path string) (problem.Problem, error) {
	text, err := textfile.Read(path)
	if err != nil {
		return nil, err
	}
	p, err := sdpa.Parse(path, text)
	if err != nil {
		return nil, err
	}
	return p, nil
}

func unsupported(kind string) func(string) (problem.Problem, error) {
	return func(path string) (problem.Problem, error) {
		return nil, fmt.Errorf("%s: %s files are not supported; give the problem in SDPA's format", path, kind)
	}
}
