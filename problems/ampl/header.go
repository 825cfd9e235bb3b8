package ampl

import (
	"encoding/binary"
	"slices"
)

// header holds those numbers of the first ten lines that a solver needs.
type header struct {
	options   []int   // echoed in the reply
	tolerance float64 // AMPL's vbtol, echoed if hasTolerance

	variables, constraints, objectives, defined int
	jacobianEntries, gradientEntries            int

	wantsSuffixes            bool // and a result code
	hasRowNames, hasColNames bool
}

func (h *header) hasTolerance() bool { return len(h.options) > 1 && h.options[1] == 3 }

// readHeader leaves s at the first segment, in the encoding of the body.
func readHeader(s *scanner) header {
	var h header
	s.skipEmptyLines()
	isBinary := h.readFirstLine(s)

	sizes := headerLine(s, "the numbers of variables, constraints and objectives", 3)
	h.variables, h.constraints, h.objectives = sizes[0], sizes[1], sizes[2]
	checkFits(s, "variables", sizes[0])
	checkFits(s, "constraints", sizes[1])
	checkFits(s, "objectives", sizes[2])
	if h.variables == 0 {
		s.fail("the problem has no variables")
	}
	if sizes[5] > 0 {
		s.fail(refuseLogical)
	}
	if nonlinear := headerLine(s, "the numbers of nonlinear constraints and objectives", 2); max(nonlinear[2], nonlinear[3]) > 0 {
		s.fail(refuseComplementarity)
	}
	headerLine(s, "the numbers of network constraints", 2)
	headerLine(s, "the numbers of nonlinear variables", 2)

	// Imported functions are refused at their segment, which has their name.
	features := headerLine(s, "the numbers of network variables and imported functions", 2)
	arithmetic := features[2]
	if isBinary && arithmetic > 2 {
		s.fail("the number format %d is not supported: write the file as text", arithmetic)
	}
	h.wantsSuffixes = features[3]&1 != 0
	if discrete := total(headerLine(s, "the numbers of integer variables", 2)); discrete > 0 {
		s.fail("integer variables are not supported, and the problem has %d (binary ones included): relax them, or use a mixed-integer solver", discrete)
	}
	entries := headerLine(s, "the numbers of Jacobian and gradient entries", 2)
	h.jacobianEntries, h.gradientEntries = entries[0], entries[1]
	longest := headerLine(s, "the lengths of the longest names", 2)
	h.hasRowNames, h.hasColNames = longest[0] > 0, longest[1] > 0
	h.defined = total(headerLine(s, "the numbers of defined variables", 3))
	checkFits(s, "defined variables", h.defined)

	if !isBinary {
		s.endLine()
		return h
	}
	s.skipLine()
	if s.order = binary.LittleEndian; arithmetic == 2 {
		s.order = binary.BigEndian
	}
	return h
}

func (h *header) readFirstLine(s *scanner) (isBinary bool) {
	switch letter := s.letter(); letter {
	case 'g', 'G':
	case 'b', 'B':
		isBinary = true
	case 'z', 'Z', 'h', 'H':
		s.fail("not a .nl file, or one in the binary variant %q, which is not supported: write the file as text", letter)
	default:
		s.expected(`the letter "g" or "b" that starts a .nl file`)
	}
	if s.atLineEnd() {
		return isBinary
	}
	for range s.index("the number of options of a .nl file", 10) {
		h.options = append(h.options, s.integer("an option"))
	}
	if h.hasTolerance() {
		h.tolerance = s.finite("the tolerance after the options")
	}
	return isBinary
}

// headerLine reads the next line, of which it returns six counts, the absent ones as 0.
func headerLine(s *scanner, what string, required int) (counts [6]int) {
	s.skipLine()
	s.skipEmptyLines()
	for k := 0; k < len(counts) && (k < required || !s.atLineEnd()); k++ {
		counts[k] = s.integer(what)
	}
	if slices.Min(counts[:]) < 0 {
		s.fail("one of %s is negative", what)
	}
	return counts
}

// checkFits refuses a count that would make a short file allocate much memory.
func checkFits(s *scanner, what string, count int) {
	if count > s.remaining() {
		s.fail("the header announces %d %s, but the file ends after %d more bytes", count, what, s.remaining())
	}
}

func total(counts [6]int) (sum int) {
	for _, count := range counts {
		sum += count
	}
	return sum
}
