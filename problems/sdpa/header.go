package sdpa

import "bytes"

// Limits on the sizes in a header. The rest of a problem is bounded by its text.
const (
	maxMatrixOrder = 100_000 // one dense matrix of this order takes 80 GB
	// Blocks and rows with no entries take memory that the text does not pay for.
	maxEmptyBlocks = 100_000
	maxEmptyRows   = 1_000_000
	// leastBytesPerRow is the text that either form needs to put data in a row.
	leastBytesPerRow = 4
)

// blockShape is a block's size as the file declares it.
type blockShape struct {
	order    int
	diagonal bool
}

type header struct {
	cost   []float64
	shapes []blockShape
}

func (h header) entryRanges() entryRanges {
	return entryRanges{lastMatrix: len(h.cost), shapes: h.shapes}
}

// readHeader leaves the scanner after the last cost.
func readHeader(s *scanner) (h header, err error) {
	variables, err := readCount(s, "the number of variables", "costs")
	if err != nil {
		return h, err
	}
	blocks, err := readCount(s, "the number of blocks", "block sizes")
	if err != nil {
		return h, err
	}
	if h.shapes, err = readShapes(s, blocks); err != nil {
		return h, err
	}
	h.cost, err = readCosts(s, entryRanges{lastMatrix: variables, shapes: h.shapes})
	return h, err
}

func readCount(s *scanner, what, counted string) (int, error) {
	if !s.more() {
		return 0, s.errorf("the file ends before %s", what)
	}
	written := s.field()
	count, err := readHeaderInteger(s, what)
	switch {
	case err != nil:
		return 0, err
	case count < 1:
		return 0, s.errorf("%s is %d; it must be at least 1", what, count)
	case count > len(s.text):
		return 0, s.errorf("too few %s: %s is %s, but the file has only %d bytes", counted, what, written, len(s.text))
	}
	s.skipLine()
	return count, nil
}

// readHeaderInteger allows text straight after the number, as in "3=mDIM".
func readHeaderInteger(s *scanner, what string) (int, error) {
	value, end := scanInteger(s.text, s.at)
	if _, numberEnd := scanFloat(s.text, s.at); end == s.at || numberEnd != end {
		return 0, s.errorf("%s must be an integer, not %+q", what, s.field())
	}
	s.at = end
	return value, nil
}

// readShapes keeps to one line, so that costs are never taken for missing sizes.
func readShapes(s *scanner, blocks int) ([]blockShape, error) {
	if !s.more() {
		return nil, s.errorf("the file ends before the block sizes")
	}
	var shapes []blockShape
	for len(shapes) < blocks {
		if !s.moreOnLine() || len(shapes) > 0 && !s.atNumber() {
			return nil, s.errorf("too few block sizes: %d of %d", len(shapes), blocks)
		}
		size, err := readHeaderInteger(s, "a block size")
		switch {
		case err != nil:
			return nil, err
		case size == 0:
			return nil, s.errorf("block %d has size 0", len(shapes)+1)
		case size > maxMatrixOrder:
			return nil, s.errorf("block %d is too large for memory: the limit on its order is %d", len(shapes)+1, maxMatrixOrder)
		}
		shapes = append(shapes, blockShape{order: max(size, -size), diagonal: size < 0})
	}
	s.skipLine()
	return shapes, refuseEmptyBulk(s, shapes)
}

// refuseEmptyBulk keeps a short file from claiming much memory.
func refuseEmptyBulk(s *scanner, shapes []blockShape) error {
	var rows int64
	for _, shape := range shapes {
		rows += int64(shape.order)
	}
	switch fillable := (len(s.text) - s.at) / leastBytesPerRow; {
	case rows-int64(fillable) > maxEmptyRows:
		return s.errorf("the blocks are too large for so short a file: of their %d rows, more than the limit of %d would be empty", rows, maxEmptyRows)
	case len(shapes)-fillable > maxEmptyBlocks:
		return s.errorf("too many blocks for so short a file: of %d, more than the limit of %d would be empty", len(shapes), maxEmptyBlocks)
	}
	return nil
}

func readCosts(s *scanner, ranges entryRanges) ([]float64, error) {
	var cost []float64
	for variables := ranges.lastMatrix; len(cost) < variables; {
		wrapped := len(cost) > 0 && !s.moreOnLine()
		if !s.more() {
			return nil, s.errorf("too few costs: the file ends after %d of %d", len(cost), variables)
		}
		if wrapped && isEntryAmongCosts(*s, ranges) {
			return nil, s.errorf("too few costs: %d of %d before this line, which reads as an entry (if it holds costs, join it to the line before)", len(cost), variables)
		}
		value, err := s.float()
		if err != nil {
			return nil, err
		}
		cost = append(cost, value)
	}
	if s.moreOnLine() && !s.atNumber() {
		s.skipLine()
	}
	return cost, nil
}

// isEntryAmongCosts keeps a list that is five costs short from swallowing an entry.
// A line such as "1 1 1 1 1" is more likely to be wrapped costs, and passes.
func isEntryAmongCosts(s scanner, ranges entryRanges) bool {
	start := s.at
	e, err := readEntry(&s, ranges)
	return err == nil && (e.matrix == 0 || bytes.ContainsAny(s.text[start:s.at], ".eEdD"))
}

// refuseExtensions finds SCIP-SDP's sections. They look like comments, and
// skipping them would silently solve a relaxation.
func refuseExtensions(name string, text []byte) error {
	for _, section := range []struct{ mark, meaning string }{
		{"*INTEGER", "integer variables"},
		{"*RANK1", "rank-one blocks"},
	} {
		for end := 0; ; {
			found := bytes.Index(text[end:], []byte(section.mark))
			if found < 0 {
				break
			}
			before := bytes.TrimRight(text[:end+found], " \t")
			end += found + len(section.mark)
			startsLine := len(before) == 0 || before[len(before)-1] == '\n'
			if startsLine && (end == len(text) || classOf[text[end]] != fieldByte) {
				return errorAt(name, bytes.Count(before, []byte("\n"))+1, "%s declares %s, which are not supported", section.mark, section.meaning)
			}
		}
	}
	return nil
}
