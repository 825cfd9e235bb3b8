// Package textfile reads input files however they were compressed or saved.
// Its errors name the file.
package textfile

import (
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"errors"
	"fmt"
	"os"

	"github.com/labrun-opt/labrun/problems/internal/bounded"
)

// MaxSize is the most bytes that a file may hold, before and after decompression.
const MaxSize int64 = 2 << 30

const gzipMagic = "\x1f\x8b"

// Read returns the text of a file, gunzipped if need be, with "\n" as the only line
// end and no byte order mark. UTF-16 becomes UTF-8; other bytes stay as they are.
// A file that holds a zero byte is refused as binary.
func Read(path string) ([]byte, error) {
	raw, err := ReadRaw(path)
	if err != nil {
		return nil, err
	}
	text, err := normalize(raw)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return text, nil
}

// ReadRaw returns the bytes of a file, gunzipped if they start as gzip does.
func ReadRaw(path string) ([]byte, error) { return readRaw(path, MaxSize) }

func readRaw(path string, limit int64) ([]byte, error) {
	data, err := readStored(path, limit)
	if errors.Is(err, bounded.ErrTooLong) {
		return nil, tooLarge(path, limit)
	}
	if err != nil || !bytes.HasPrefix(data, []byte(gzipMagic)) {
		return data, err
	}
	plausible := bounded.Plausible(len(data))
	switch data, err = gunzip(data, min(limit, plausible)); {
	case errors.Is(err, bounded.ErrTooLong) && limit <= plausible:
		return nil, tooLarge(path, limit)
	case errors.Is(err, bounded.ErrTooLong):
		return nil, fmt.Errorf("%s: the gzip data expand more than %d times; if that is right, gunzip the file first", path, bounded.MostExpansion)
	case err != nil:
		return nil, fmt.Errorf("%s: damaged gzip data: %w", path, err)
	}
	return data, nil
}

// readStored reads a file, which may be a pipe.
func readStored(path string, limit int64) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	info, err := file.Stat()
	if err != nil {
		return nil, err
	}
	if info.Size() > limit {
		return nil, bounded.ErrTooLong
	}
	return bounded.ReadAll(file, info.Size(), limit)
}

func gunzip(data []byte, limit int64) ([]byte, error) {
	reader, err := gzip.NewReader(bytes.NewReader(data))
	if err != nil {
		return nil, err
	}
	// The last four bytes claim the size, which saves joining pieces.
	claimed := int64(binary.LittleEndian.Uint32(data[len(data)-4:]))
	return bounded.ReadAll(reader, min(claimed, limit), limit)
}

func tooLarge(path string, limit int64) error {
	return fmt.Errorf("%s: the content is larger than the limit of %d MiB", path, limit>>20)
}
