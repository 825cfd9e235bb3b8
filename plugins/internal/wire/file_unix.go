//go:build unix && !linux

package wire

import (
	"errors"
	"os"
)

func newNamelessFile() (*os.File, error) {
	file, err := os.CreateTemp("", "labrun-plugin")
	if err != nil {
		return nil, err
	}
	if err := os.Remove(file.Name()); err != nil {
		return nil, errors.Join(err, file.Close())
	}
	return file, nil
}
