// Package bounded reads streams whose length is not known, within the limits on time and memory.
package bounded

import (
	"bytes"
	"errors"
	"io"

	"github.com/labrun-opt/labrun/internal/limits"
)

// A small file must not claim much memory: beyond AlwaysPlausible bytes, its content may be
// at most MostExpansion times its size. Data files that store zeros densely expand some hundred times.
const (
	AlwaysPlausible = 256 << 20
	MostExpansion   = 100
)

// Plausible returns the most bytes to which a compressed file of that size may expand.
func Plausible(size int) int64 { return max(AlwaysPlausible, MostExpansion*int64(size)) }

// ErrTooLong is the error of ReadAll for content beyond its limit.
var ErrTooLong = errors.New("too long")

// ReadAll reads in pieces, so that content which proves too long has taken no more memory than the limit.
// Content of the expected length is not copied.
func ReadAll(r io.Reader, expected, limit int64) ([]byte, error) {
	const content, mostAtOnce = "the content of the file", 1 << 20
	var pieces [][]byte
	for total, size := int64(0), expected+1; total <= limit; size = min(total+4096, limit+1-total) {
		limits.Take(int(size), content)
		piece, filled := make([]byte, size), 0
		var err error
		for filled < len(piece) && err == nil {
			var n int
			n, err = r.Read(piece[filled:min(len(piece), filled+mostAtOnce)])
			limits.Spend(100 * n)
			filled += n
		}
		pieces, total = append(pieces, piece[:filled]), total+int64(filled)
		switch {
		case err == nil || total > limit:
		case !errors.Is(err, io.EOF):
			return nil, err
		case len(pieces) == 1:
			return pieces[0], nil
		default:
			limits.Take(int(total), content)
			return bytes.Join(pieces, nil), nil
		}
	}
	return nil, ErrTooLong
}
