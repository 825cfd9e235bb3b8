// Package sdpa reads and writes linear semidefinite programs in SDPA's formats, and
// their solutions in CSDP's. The rules and limits are in docs/formats.md.
package sdpa

import (
	"fmt"
	"math"
	"path/filepath"
	"strings"

	"github.com/labrun-opt/labrun/core/problem"
)

// Parse reads a sparse or dense SDPA problem from text as textfile.Read returns it.
// The file's name appears in errors, and settles the form where the text does not.
func Parse(name string, text []byte) (*problem.SDP, error) {
	if err := refuseExtensions(name, text); err != nil {
		return nil, err
	}
	s := newScanner(name, text)
	h, err := readHeader(&s)
	if err != nil {
		return nil, err
	}
	blocks, err := readEitherForm(s, h)
	if err != nil {
		return nil, err
	}
	return assemble(h, blocks), nil
}

// readEitherForm tries both forms, since sparse files are often called ".dat". It
// refuses to guess when both fit, or when a damaged sparse file may fit the dense
// form by the chance of its length.
func readEitherForm(s scanner, h header) ([][]entry, error) {
	namedSparse, namedDense := formsInName(s.name)
	sparse, sparseErr := readSparse(s, h)
	if sparseErr == nil && namedSparse {
		return sparse, nil
	}
	dense, denseErr := readDense(s, h)
	switch {
	case !s.more():
		return nil, s.errorf("the file ends after the costs, with no matrices")
	case sparseErr == nil && denseErr == nil:
		return nil, s.errorf("the matrices fit both the sparse and the dense form: if sparse, end the file's name in .dat-s; if dense, join two of their lines")
	case sparseErr == nil:
		return sparse, nil
	case denseErr == nil && (namedDense || entryLikeShare(s) == 0):
		return dense, nil
	case denseErr == nil:
		return nil, fmt.Errorf("%w (if the file is in the dense form, end its name in .dat)", sparseErr)
	case namedSparse || entryLikeShare(s) >= 0.5:
		return nil, sparseErr
	}
	return nil, denseErr
}

func readSparse(s scanner, h header) ([][]entry, error) {
	if s.moreOnLine() {
		return nil, s.errorf("there must be exactly %d costs, but %+q follows the last on its line", len(h.cost), s.field())
	}
	return readEntries(s, h.entryRanges())
}

// formsInName looks at all endings, so that "a.dat-s.txt" is still called sparse.
func formsInName(name string) (sparse, dense bool) {
	endings := strings.ToLower(filepath.Base(name)) + "."
	sparse = strings.Contains(endings, ".dat-s")
	return sparse, !sparse && strings.Contains(endings, ".dat.")
}

// entryLikeShare returns the share of the remaining lines that have the look of
// entries, valid or not: fields in fives, the first four being natural numbers.
func entryLikeShare(s scanner) float64 {
	lines, alike := 0, 0
	for ; s.more(); lines++ {
		fields, natural := 0, true
		for ; s.moreOnLine(); fields++ {
			value, end := scanFloat(s.text, s.at)
			if fields < len(indexNames) && (end == s.at || value < 0 || value != math.Trunc(value)) {
				natural = false
			}
			for !s.fieldEndsAt(s.at) {
				s.at++
			}
		}
		if natural && fields%5 == 0 {
			alike++
		}
	}
	return float64(alike) / float64(lines)
}
