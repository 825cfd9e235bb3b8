package problems

import (
	"bytes"
	"compress/gzip"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/problem"
	"github.com/labrun-opt/labrun/problems/sdpa"
	"github.com/labrun-opt/labrun/problems/soljson"
	"github.com/labrun-opt/labrun/problems/textfile"
)

// LargestSpelledOut is the order beyond which the entries of a factored multiplier would take many hundreds of megabytes in a file.
const LargestSpelledOut = 5000

// SaveSolution writes s in CSDP's format if the name ends in ".sol" and p is a linear
// SDP with no constraints but its blocks and no huge factored multiplier, and otherwise as JSON, to which a Presenter
// adds the key "named". A further ".gz" compresses the file. It refuses numbers that are not finite.
// After an error, a file that was there is unchanged.
func SaveSolution(path string, p problem.Problem, s problem.Solution) error {
	checked, err := problem.Check(p)
	if err == nil {
		err = checked.CheckSolution(s)
	}
	if err == nil && !isFinite(s) {
		err = errors.New("the solution holds numbers that are not finite")
	}
	if err != nil {
		return fmt.Errorf("cannot write %s: %w", path, err)
	}
	name, gzipped := strings.CutSuffix(strings.ToLower(path), ".gz")
	write := func(w io.Writer) error { return soljson.Write(w, s) }
	if filepath.Ext(name) == ".sol" && sdpa.HoldsSolution(checked.Structure) && s.LargestFactored() <= LargestSpelledOut {
		write = func(w io.Writer) error { return sdpa.WriteSolution(w, checked, s) }
	} else if presenter, ok := p.(Presenter); ok {
		named := presenter.Named(s) // before the file is touched, as this may be cut off
		write = func(w io.Writer) error { return writeNamed(w, s, named) }
	}
	if !gzipped {
		return textfile.Write(path, write)
	}
	return textfile.Write(path, func(w io.Writer) error {
		packed := gzip.NewWriter(w)
		return errors.Join(write(packed), packed.Close())
	})
}

// LoadSolution reads a solution of p in either format, told apart by content, and
// checks its sizes. Any other JSON object with the key "x", such as the one that
// "labrun solve --json" prints, gives a point with no multipliers. So does, for a model, an
// object with the values of some variables by name.
func LoadSolution(path string, p problem.Problem) (problem.Solution, error) {
	checked, err := problem.Check(p)
	if err != nil {
		return problem.Solution{}, fmt.Errorf("cannot read %s: %w", path, err)
	}
	text, err := textfile.Read(path)
	if err != nil {
		return problem.Solution{}, err
	}
	if start := bytes.TrimSpace(text); len(start) > 0 && (start[0] == '{' || start[0] == '[') {
		if m, ok := p.(startReader); ok {
			if x, err := m.ReadStart(path, text); x != nil || err != nil {
				return problem.Solution{X: x}, err
			}
		}
		return soljson.Parse(path, text, checked)
	}
	return sdpa.ParseSolution(path, text, checked)
}

// startReader is a problem with a form of start of its own. It returns nil for any other text.
type startReader interface {
	ReadStart(path string, text []byte) ([]float64, error)
}

func isFinite(s problem.Solution) bool {
	parts := [][]float64{s.X, s.Bounds, s.Constraints}
	for _, b := range s.Blocks {
		parts = append(parts, b.Lower.Val, b.Upper.Val)
	}
	return !slices.ContainsFunc(parts, func(values []float64) bool { return !linalg.Finite(values...) })
}

// writeNamed adds the key "named" after those of soljson.
func writeNamed(w io.Writer, s problem.Solution, named map[string]any) error {
	var plain bytes.Buffer
	if err := soljson.Write(&plain, s); err != nil {
		return err
	}
	value, err := json.Marshal(named)
	if err != nil {
		return err
	}
	_, err = fmt.Fprintf(w, "%s,\n\"named\":%s}\n", bytes.TrimSuffix(plain.Bytes(), []byte("}\n")), value)
	return err
}
