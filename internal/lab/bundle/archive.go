package bundle

import (
	"archive/tar"
	"archive/zip"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/labrun-opt/labrun/problems/textfile"
)

// archiveName returns the name of the one folder at the top of an archive.
func archiveName(archive string) (string, error) {
	for _, ending := range []string{".tar.gz", ".tgz", ".zip"} {
		if name, found := strings.CutSuffix(filepath.Base(archive), ending); found && filepath.IsLocal(name) {
			return name, nil
		}
	}
	return "", fmt.Errorf("cannot write %s: want a name that ends in .tar.gz, .tgz or .zip", archive)
}

// beginMember starts a file in an archive.
type beginMember func(name string, info fs.FileInfo) (io.Writer, error)

// pack writes the files under their names. It stores no owner.
func pack(ctx context.Context, archive string, files map[string]string) error {
	top, err := archiveName(archive)
	if err != nil {
		return err
	}
	return textfile.Write(archive, func(w io.Writer) (err error) {
		begin, finish := tarMembers(w)
		if strings.HasSuffix(archive, ".zip") {
			begin, finish = zipMembers(w)
		}
		for _, name := range slices.Sorted(maps.Keys(files)) {
			if err := packFile(ctx, begin, top+"/"+name, files[name]); err != nil {
				return err
			}
		}
		return finish()
	})
}

func packFile(ctx context.Context, begin beginMember, name, path string) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer func() { _ = file.Close() }()
	info, err := file.Stat()
	if err != nil {
		return err
	}
	member, err := begin(name, info)
	for err == nil { // a piece at a time, as compressing a large file takes long
		if err = context.Cause(ctx); err == nil {
			_, err = io.CopyN(member, file, 1<<20)
		}
	}
	if errors.Is(err, io.EOF) {
		return nil
	}
	return err
}

func modeOf(info fs.FileInfo) fs.FileMode {
	if info.Mode()&0o100 != 0 {
		return 0o755
	}
	return 0o644
}

func tarMembers(w io.Writer) (begin beginMember, finish func() error) {
	compressed := gzip.NewWriter(w)
	archive := tar.NewWriter(compressed)
	return func(name string, info fs.FileInfo) (io.Writer, error) {
		return archive, archive.WriteHeader(&tar.Header{Name: name, Size: info.Size(), Mode: int64(modeOf(info)), ModTime: info.ModTime()})
	}, func() error { return errors.Join(archive.Close(), compressed.Close()) }
}

func zipMembers(w io.Writer) (begin beginMember, finish func() error) {
	archive := zip.NewWriter(w)
	return func(name string, info fs.FileInfo) (io.Writer, error) {
		header := &zip.FileHeader{Name: name, Method: zip.Deflate, Modified: info.ModTime()}
		header.SetMode(modeOf(info))
		return archive.CreateHeader(header)
	}, archive.Close
}
