package problems

import (
	"bytes"
	"compress/gzip"
	"io"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/labrun-opt/labrun/core/problem"
	"github.com/labrun-opt/labrun/problems/generate"
)

func TestASolutionNamedGzIsCompressed(t *testing.T) {
	instance, err := generate.New("maxcut", 3, 1)
	if err != nil {
		t.Fatal(err)
	}
	path, x := filepath.Join(t.TempDir(), "x.sol.gz"), []float64{4, 5, 6}
	if err := SaveSolution(path, instance.Problem, problem.Solution{X: x}); err != nil {
		t.Fatal(err)
	}
	packed, _ := os.ReadFile(path)
	reader, err := gzip.NewReader(bytes.NewReader(packed))
	if err != nil {
		t.Fatal(err)
	}
	if text, err := io.ReadAll(reader); err != nil || !bytes.HasPrefix(text, []byte("4")) {
		t.Errorf("%q is not in CSDP's format, error %v", text, err)
	}
	if loaded, err := LoadSolution(path, instance.Problem); err != nil || !slices.Equal(loaded.X, x) {
		t.Errorf("loaded %v, error %v", loaded.X, err)
	}
}
