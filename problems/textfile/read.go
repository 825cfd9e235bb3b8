// Package textfile reads input files however they were compressed or saved.
// Its errors name the file.
package textfile

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"io"
	"os"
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
	if err != nil {
		return nil, err
	}
	if bytes.HasPrefix(data, []byte(gzipMagic)) && int64(len(data)) <= limit {
		if data, err = gunzip(data, limit); err != nil {
			return nil, fmt.Errorf("%s: damaged gzip data: %w", path, err)
		}
	}
	if int64(len(data)) > limit {
		return nil, tooLarge(path, limit)
	}
	return data, nil
}

// readStored returns at most limit+1 bytes of a file, which may be a pipe.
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
		return nil, tooLarge(path, limit)
	}
	buffer := bytes.NewBuffer(make([]byte, 0, info.Size()+bytes.MinRead))
	_, err = buffer.ReadFrom(io.LimitReader(file, limit+1))
	return buffer.Bytes(), err
}

// gunzip returns at most limit+1 bytes.
func gunzip(data []byte, limit int64) ([]byte, error) {
	reader, err := gzip.NewReader(bytes.NewReader(data))
	if err != nil {
		return nil, err
	}
	return io.ReadAll(io.LimitReader(reader, limit+1))
}

func tooLarge(path string, limit int64) error {
	return fmt.Errorf("%s: the content is larger than the limit of %d MiB", path, limit>>20)
}
