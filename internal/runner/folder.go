package runner

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
)

// SummaryFile is the name of the table of all runs in an output folder.
const SummaryFile = "summary.csv"

const (
	runsFolder    = "runs"
	earlierFolder = "earlier"
)

// Prepare makes out ready for an experiment. It moves the results that are there to
// a new folder within, whose path it returns, and touches nothing else.
func Prepare(out string) (earlier string, err error) {
	if err := os.MkdirAll(out, 0o777); err != nil {
		return "", err
	}
	for _, name := range []string{runsFolder, SummaryFile} {
		if _, err := os.Lstat(filepath.Join(out, name)); errors.Is(err, fs.ErrNotExist) {
			continue
		}
		if earlier == "" {
			if earlier, err = newNumberedFolder(filepath.Join(out, earlierFolder)); err != nil {
				return "", err
			}
		}
		if err := os.Rename(filepath.Join(out, name), filepath.Join(earlier, name)); err != nil {
			return earlier, fmt.Errorf("cannot set the earlier results aside: %w", err)
		}
	}
	return earlier, os.Mkdir(filepath.Join(out, runsFolder), 0o777)
}

func newNumberedFolder(parent string) (string, error) {
	if err := os.MkdirAll(parent, 0o777); err != nil {
		return "", err
	}
	for n := 1; ; n++ {
		folder := filepath.Join(parent, strconv.Itoa(n))
		if err := os.Mkdir(folder, 0o777); !errors.Is(err, fs.ErrExist) {
			return folder, err
		}
	}
}
