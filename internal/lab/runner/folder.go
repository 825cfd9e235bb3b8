package runner

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/labrun-opt/labrun/internal/lab/store"
)

// Folder is a results folder that this process has to itself.
type Folder struct {
	Dir  string // absolute
	lock locker
}

// OpenFolder makes or locks a results folder, and waits while another process has it.
// It refuses a folder in which results would replace files that are not results.
func OpenFolder(ctx context.Context, dir string, notify func(string)) (*Folder, error) {
	dir, err := filepath.Abs(dir)
	if err != nil {
		return nil, err
	}
	if err := cmp.Or(os.MkdirAll(dir, 0o777), checkOurs(dir)); err != nil {
		return nil, err
	}
	f := &Folder{Dir: dir, lock: newLock(filepath.Join(dir, lockFile))}
	locked, err := f.lock.TryLock()
	switch {
	case hasNoLocks(err):
		notify("warning: this file system has no locks; start only one labrun at a time on " + dir)
	case err != nil:
		return nil, err
	case !locked:
		notify("waiting for another labrun that is using " + dir)
		return f, f.awaitLock(ctx)
	}
	return f, nil
}

func checkOurs(dir string) error {
	// The manifest is written before all else, so it is read last: another labrun may be starting.
	foreign := ""
	for _, name := range []string{store.RunsFolder, store.RunningFolder, store.SummaryFile, clusterFolder} {
		if _, err := os.Lstat(filepath.Join(dir, name)); err == nil {
			foreign = name
		}
	}
	switch _, err := store.ReadManifest(dir); {
	case exists(filepath.Join(dir, lockFile)) && !errors.Is(err, store.ErrNewer):
		return nil // a damaged manifest is written anew
	case !errors.Is(err, fs.ErrNotExist):
		return err
	case foreign != "":
		return fmt.Errorf("it holds %s, which labrun did not put there", foreign)
	}
	return nil
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

// Close lets other processes have the folder.
func (f *Folder) Close() {
	if !exists(filepath.Join(f.Dir, nameFile)) {
		_ = os.Remove(filepath.Join(f.Dir, store.RunningFolder)) // it goes only if it is empty
	}
	_ = f.lock.Unlock() // the end of the process does that too
}

// Begin clears away what killed runs have left, and stores the plan. No task of Slurm may be active.
func (f *Folder) Begin(p *Plan) error {
	_ = os.RemoveAll(filepath.Join(f.Dir, store.RunningFolder)) // a dying process may still write there, which harms nothing
	source, err := filepath.Rel(f.Dir, p.experiment.Path)
	if err != nil {
		source = p.experiment.Path // it is on another drive
	}
	p.Source = filepath.ToSlash(source)
	return store.WriteManifest(f.Dir, p.Manifest)
}

// Results loads what is stored for the plan. The manifest then names the machine that made the
// first of the runs, which need not be this one.
func (f *Folder) Results(p *Plan) (*store.Results, error) {
	results, err := store.Collect(f.Dir, p.Manifest)
	if err != nil {
		return nil, err
	}
	first := slices.IndexFunc(results.Runs, func(run store.Run) bool { return run.Status != store.NotRun })
	if first >= 0 && results.Runs[first].Machine != p.Machine {
		results.Machine = results.Runs[first].Machine
		err = store.WriteManifest(f.Dir, results.Manifest)
	}
	return results, err
}

func newScratch(dir string) (string, error) {
	scratch := filepath.Join(dir, store.RunningFolder, rand.Text())
	return scratch, os.MkdirAll(scratch, 0o777)
}

// commit moves a complete run into its place, and drops a failed or damaged one that is there.
func commit(dir, scratch, folder string) error {
	place := filepath.Join(dir, folder)
	if err := os.MkdirAll(filepath.Dir(place), 0o777); err != nil {
		return err
	}
	if exists(place) {
		if err := discard(dir, place); err != nil {
			return err
		}
	}
	return os.Rename(scratch, place)
}

// discard first moves a run away in one step, so that no half of it can be taken for a result.
func discard(dir, run string) error {
	scratch, err := newScratch(dir)
	if err != nil {
		return err
	}
	return errors.Join(os.Rename(run, filepath.Join(scratch, "discarded")), os.RemoveAll(scratch))
}
