package problems_test

import (
	"fmt"
	"io"
	"path/filepath"
	"strings"
	"testing"

	"github.com/labrun-opt/labrun/core/problem"
	"github.com/labrun-opt/labrun/problems"
	"github.com/labrun-opt/labrun/problems/sdpa"
	"github.com/labrun-opt/labrun/problems/textfile"
)

func open(tb testing.TB, path string) problem.Problem {
	tb.Helper()
	p, err := problems.Open(path)
	if err != nil {
		tb.Fatal(err)
	}
	return p
}

func saveProblem(t *testing.T, p *problem.SDP) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "p.dat-s")
	if err := textfile.Write(path, func(w io.Writer) error { return sdpa.Write(w, p) }); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestName(t *testing.T) {
	for path, want := range map[string]string{
		"data/arch0.dat-s.gz": "arch0", "A.DAT-S": "A", "a.dat-s.txt": "a", "a.b.dat": "a.b", "a.txt": "a.txt", ".dat": ".dat",
	} {
		if got := problems.Name(path); got != want {
			t.Errorf("%s has the name %q, want %q", path, got, want)
		}
	}
}

func TestOpenErrorsNameTheFile(t *testing.T) {
	dir := t.TempDir()
	for _, path := range []string{dir, filepath.Join(dir, "missing.dat-s"), filepath.Join(dir, "a.mat.gz"), filepath.Join(dir, "a.nl")} {
		if p, err := problems.Open(path); p != nil || !strings.Contains(fmt.Sprint(err), path) {
			t.Errorf("%s gives %v and the error %v", path, p, err)
		}
	}
}
