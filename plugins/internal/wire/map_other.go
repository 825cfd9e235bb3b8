//go:build !unix

package wire

import (
	"errors"
	"os"
)

func newNamelessFile() (*os.File, error) { return nil, errors.ErrUnsupported }

func mapFile(*os.File, int64, int, bool) ([]byte, error) { return nil, errors.ErrUnsupported }

func unmap([]byte) {}

func adoptMarkedFile(int) *os.File { return nil }
