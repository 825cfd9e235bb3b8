package sdpa

import "github.com/labrun-opt/labrun/core/linalg"

// readDense reads every matrix in full, and returns entries as readEntries does.
func readDense(s scanner, h header) ([][]entry, error) {
	blocks := make([][]entry, len(h.shapes))
	var values []float64 // the rows of one block so far; it grows only with the text
	for matrix := range len(h.cost) + 1 {
		for block, shape := range h.shapes {
			values = values[:0]
			for row := range shape.order {
				first, last := 0, shape.order-1
				if shape.diagonal {
					first, last = row, row
				}
				for col := first; col <= last; col++ {
					if !s.more() {
						return nil, s.errorf("too few numbers for the dense form: the file ends before position (%d, %d) of matrix %d, block %d", row+1, col+1, matrix, block+1)
					}
					value, err := s.float()
					if err != nil {
						return nil, err
					}
					values = append(values, value)
					if col < row && value != values[col*shape.order+row] {
						return nil, s.errorf("matrix %d, block %d of the dense form is not symmetric: position (%d, %d) is %v, but its mirror image is %v",
							matrix, block+1, row+1, col+1, value, values[col*shape.order+row])
					}
					if col >= row && value != 0 {
						lower := linalg.Entry{Row: int32(col), Col: int32(row), Val: value}
						blocks[block] = append(blocks[block], entry{Entry: lower, matrix: int32(matrix)})
					}
				}
			}
		}
	}
	if s.more() {
		return nil, s.errorf("too many numbers for the dense form: %+q follows the last matrix", s.field())
	}
	return blocks, nil
}
