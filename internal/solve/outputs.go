package solve

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
)

// CheckOutputs refuses a solution or trace path that cannot be written, or that would
// overwrite an input. The solution may replace the start. No file is changed.
func (r Request) CheckOutputs(problemPath string) error {
	for _, output := range []struct {
		path   string
		others []string
	}{
		{r.Solution, []string{problemPath}},
		{r.Trace, []string{problemPath, r.Start, r.Solution}},
	} {
		if output.path == "" {
			continue
		}
		if err := checkWritable(output.path); err != nil {
			var pathErr *fs.PathError
			if errors.As(err, &pathErr) {
				err = pathErr.Err
			}
			return fmt.Errorf("cannot write %s: %w", output.path, err)
		}
		for _, other := range output.others {
			if other != "" && sameFile(output.path, other) {
				return fmt.Errorf("cannot write %s: this solve also uses it for something else", output.path)
			}
		}
	}
	return nil
}

func checkWritable(path string) error {
	info, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
	case err != nil:
		return err
	case info.IsDir():
		return errors.New("it is a folder")
	case !info.Mode().IsRegular():
		return nil // opening a pipe to try it would end its reader's input
	default:
		file, err := os.OpenFile(path, os.O_WRONLY, 0)
		if err != nil {
			return err
		}
		if err := file.Close(); err != nil {
			return err
		}
	}
	// A solution is renamed into place, so the folder must take a new file in any case.
	folder, _ := filepath.Split(path)
	probe, err := os.CreateTemp(folder+".", ".labrun-*")
	if err != nil {
		return err
	}
	return errors.Join(probe.Close(), os.Remove(probe.Name()))
}

func sameFile(a, b string) bool {
	infoA, errA := os.Stat(a)
	infoB, errB := os.Stat(b)
	if errA == nil && errB == nil {
		return infoA.Mode().IsRegular() && os.SameFile(infoA, infoB)
	}
	a, errA = filepath.Abs(a)
	b, errB = filepath.Abs(b)
	return errA == nil && errB == nil && a == b
}
