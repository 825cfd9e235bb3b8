package store

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
)

// Results is a loaded results folder.
type Results struct {
	Dir string
	Manifest
	Runs []Run // one for each of the manifest's entries; those with no result have the status NotRun
	// Damaged says why stored results could not be read. Their runs count as not run.
	Damaged []error
}

// Run is an entry of the manifest with its result and the verdict on that.
type Run struct {
	Variant *Variant // these point into the manifest
	Problem *Problem
	Repeat  int // from 1
	Seed    uint64
	Folder  string // within the results folder, with forward slashes

	Result
	// Solved rests on the judge's KKT error or on a certificate, so a lax stopping test gains nothing.
	Solved bool
	Flags  []Flag
	// Shortfall is the Gap to the best known answer, which is the reference or any run's. It is +Inf
	// if the run is not solved. A convex problem has one optimal value, so no solution of it falls short.
	Shortfall float64
}

// Load reads a results folder, but for the traces. It changes nothing, and is safe while runs are under way.
func Load(dir string) (*Results, error) {
	m, err := ReadManifest(dir)
	if err != nil {
		return nil, err
	}
	return Collect(dir, m)
}

// Collect is Load for a manifest that need not be stored.
func Collect(dir string, m Manifest) (*Results, error) {
	r := &Results{Dir: dir, Manifest: m, Runs: make([]Run, len(m.Entries))}
	for i, e := range m.Entries {
		result, err := ReadResult(filepath.Join(dir, e.Folder))
		if errors.Is(err, ErrNewer) {
			return nil, err
		}
		if err != nil {
			result = Unmeasured(NotRun, "")
			if !errors.Is(err, fs.ErrNotExist) {
				r.Damaged = append(r.Damaged, err)
			}
		}
		if problem := &m.Problems[e.Problem]; problem.Reference == nil {
			problem.Reference = result.Optimum
		}
		r.Runs[i] = Run{Variant: &m.Variants[e.Variant], Problem: &m.Problems[e.Problem], Repeat: e.Repeat, Seed: e.Seed, Folder: e.Folder, Result: result}
	}
	r.Judge()
	return r, nil
}

// ReadManifest reads the manifest of a results folder. The error is fs.ErrNotExist if there is none.
func ReadManifest(dir string) (Manifest, error) {
	var m Manifest
	path := filepath.Join(dir, ManifestFile)
	err := ReadJSON(path, &m)
	if _, noFolder := os.Stat(dir); noFolder != nil {
		return Manifest{}, noFolder
	}
	if errors.Is(err, fs.ErrNotExist) {
		return Manifest{}, fmt.Errorf("%s is not a results folder: %w", dir, err)
	}
	if err != nil {
		return Manifest{}, err
	}
	if err := m.check(); err != nil {
		return Manifest{}, fmt.Errorf("%s: %w", path, err)
	}
	return m, nil
}

// ReadResult reads the result in the folder of a run.
func ReadResult(folder string) (Result, error) {
	result, path := Unmeasured("", ""), filepath.Join(folder, ResultFile)
	err := ReadJSON(path, &result)
	if err == nil && result.Status == "" {
		err = fmt.Errorf("%s: it has no status", path)
	}
	return result, err
}
