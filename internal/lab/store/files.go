package store

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/labrun-opt/labrun/problems/textfile"
)

// The names within a results folder.
const (
	ManifestFile  = "manifest.json"
	SummaryFile   = "summary.csv"
	RunsFolder    = "runs"
	RunningFolder = "running"
)

// BundleFile lists the files of a bundle, at its top.
const BundleFile = "bundle.json"

// The names within the folder of a run.
const (
	JobFile      = "job.json"
	ResultFile   = "result.json"
	SolutionFile = "solution.json"
	TraceFile    = "trace.csv"
	LogFile      = "log.txt"
)

// ErrNewer marks a file from a later version of labrun.
var ErrNewer = errors.New("it was written by a newer labrun")

// The largest files that are read. A manifest has room for the most runs that an experiment may have.
const (
	largestManifest = 512 << 20
	largestOther    = 64 << 20
)

// ReadJSON reads an object that has the key "format", and refuses a newer format before looking at the rest.
func ReadJSON(path string, into any) error {
	largest := int64(largestOther)
	if name := filepath.Base(path); name == ManifestFile || name == BundleFile {
		largest = largestManifest
	}
	if err := checkPlain(path, largest); err != nil {
		return err
	}
	text, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	head := struct{ Format int }{Format}
	if !bytes.HasPrefix(text, presentHead) { // which spares a second pass over each of many files
		head.Format = 0
		err = json.Unmarshal(text, &head)
	}
	switch {
	case err != nil:
	case head.Format > Format:
		err = fmt.Errorf("%w: its format is %d, and this version reads up to %d", ErrNewer, head.Format, Format)
	case head.Format < 1:
		err = errors.New("it has no format version")
	default:
		err = json.Unmarshal(text, into)
	}
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	return nil
}

// presentHead is how WriteJSON begins a file of this format.
var presentHead = fmt.Appendf(nil, "{\n \"format\": %d,", Format)

// checkPlain refuses what reading would wait on or run out of memory with. A missing file passes.
func checkPlain(path string, largest int64) error {
	if info, err := os.Stat(path); err == nil && (info.Size() > largest || !info.Mode().IsRegular()) {
		return fmt.Errorf("%s: want a plain file of at most %d MiB", path, largest>>20)
	}
	return nil
}

// WriteJSON writes a file in a folder that no reader sees yet.
func WriteJSON(path string, value any) error {
	text, err := json.MarshalIndent(value, "", " ")
	if err != nil {
		return err
	}
	return os.WriteFile(path, append(text, '\n'), 0o666)
}

// Holding fills a file of textfile.Write with content that is ready.
func Holding[T string | []byte](content T) func(io.Writer) error {
	return func(w io.Writer) error {
		_, err := w.Write([]byte(content))
		return err
	}
}

// WriteManifest replaces the manifest in one step.
func WriteManifest(dir string, m Manifest) error {
	m.Format = Format
	if err := m.check(); err != nil {
		return err
	}
	return textfile.Write(filepath.Join(dir, ManifestFile), func(w io.Writer) error {
		encoder := json.NewEncoder(w)
		encoder.SetIndent("", " ")
		return encoder.Encode(m)
	})
}

// WriteResult writes a result in the folder of a run, which it makes if need be.
func WriteResult(folder string, result Result) error {
	if err := os.MkdirAll(folder, 0o777); err != nil {
		return err
	}
	result.Format = Format
	return WriteJSON(filepath.Join(folder, ResultFile), result)
}
