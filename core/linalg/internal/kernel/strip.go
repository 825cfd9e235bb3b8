package kernel

// Strip is an operation on a few rows of a matrix C. Each entry of the result comes
// from the same operations in the same order, wherever in a strip it lies.
type Strip struct {
	// C is Rows×Cols, A is Rows×Depth and B is Depth×Cols. Only Depth may be 0.
	Rows, Cols, Depth int

	// Entry (i, p) of A is at i·ARow + p·ACol.
	A          *float64
	ARow, ACol int

	// Entry (p, j) of B is at p·BRow + (j/TileCols)·BPanel + j%TileCols.
	B            *float64
	BRow, BPanel int

	// Entry (i, j) of C is at i·CRow + j.
	C    *float64
	CRow int

	// Run sets C to Alpha·A·B + Beta·C, and does not read C if Beta is 0.
	Alpha, Beta float64

	// Diagonal says that the last Rows columns of C form a square whose strict upper
	// triangle is left alone. It must start at a multiple of TileRows.
	Diagonal bool

	// Solve makes Run set C to T⁻¹·(C - A·B) by substitution instead, where T is the
	// lower triangle of the Rows columns that follow A.
	Solve bool
}

func stripPortable(s *Strip) { s.panelsFrom(0) }

// panelsFrom works on two columns at a time, so that the sums fit in registers.
func (s *Strip) panelsFrom(panel int) {
	for first := panel * TileCols(); first < s.Cols; panel, first = panel+1, first+TileCols() {
		for j := first; j < min(first+TileCols(), s.Cols); j += 2 {
			cols := min(2, s.Cols-j)
			sums := s.twoColumns(panel*s.BPanel+j-first, cols-1)
			for col := range cols {
				s.finish(j+col, &sums[col])
			}
		}
	}
}

// finish sets column j of C, given that of A·B.
func (s *Strip) finish(j int, sums *[4]float64) {
	if s.Solve {
		s.substitute(j, sums)
	} else {
		s.update(j, sums)
	}
}

// twoColumns returns A times the columns of B at the offsets first and first+gap.
// It repeats the last row of A if there are fewer than four.
func (s *Strip) twoColumns(first, gap int) [2][4]float64 {
	last := s.Rows - 1
	row1, row2, row3 := min(1, last)*s.ARow, min(2, last)*s.ARow, last*s.ARow
	var x0, x1, x2, x3, y0, y1, y2, y3 float64
	for p := range s.Depth {
		a, b := at(s.A, p*s.ACol), at(s.B, first+p*s.BRow)
		x, y := *b, *at(b, gap)
		x0, y0 = x0+*a*x, y0+*a*y
		x1, y1 = x1+*at(a, row1)*x, y1+*at(a, row1)*y
		x2, y2 = x2+*at(a, row2)*x, y2+*at(a, row2)*y
		x3, y3 = x3+*at(a, row3)*x, y3+*at(a, row3)*y
	}
	return [2][4]float64{{x0, x1, x2, x3}, {y0, y1, y2, y3}}
}

func (s *Strip) update(j int, sums *[4]float64) {
	first := 0
	if s.Diagonal {
		first = max(0, j-(s.Cols-s.Rows))
	}
	for i := first; i < s.Rows; i++ {
		if c := at(s.C, i*s.CRow+j); s.Beta == 0 {
			*c = s.Alpha * sums[i]
		} else {
			*c = s.Alpha*sums[i] + s.Beta**c
		}
	}
}

func (s *Strip) substitute(j int, sums *[4]float64) {
	for i := range s.Rows {
		c, t := at(s.C, i*s.CRow+j), at(s.A, i*s.ARow+s.Depth*s.ACol)
		x := *c - sums[i]
		for p := range i {
			x -= *at(t, p*s.ACol) * sums[p]
		}
		sums[i] = x / *at(t, i*s.ACol)
		*c = sums[i]
	}
}
