package kernel

// Best returns the fastest path that this processor can run. Every arm64 processor has NEON.
func Best() Path { return NEON }

// Run carries out the operation.
func (s *Strip) Run() {
	if Active == NEON {
		stripNEON(s)
	} else {
		stripPortable(s)
	}
}

const neonCols = 12

// tileNEON sets sums[j][i] to row i of A times column j of B. a holds the start of each row.
//
//go:noescape
func tileNEON(depth int, a *[4]*float64, aCol int, b *float64, bRow int, sums *[neonCols][4]float64)

// stripNEON multiplies whole panels of B in assembly, and leaves a last, narrower one to
// the portable loop. Both fuse each multiplication with its addition, so they round alike.
func stripNEON(s *Strip) {
	var rows [4]*float64
	for i := 0; i < len(rows) && s.Depth > 0; i++ {
		rows[i] = at(s.A, min(i, s.Rows-1)*s.ARow)
	}
	panel := 0
	for ; s.Depth > 0 && (panel+1)*neonCols <= s.Cols; panel++ {
		var sums [neonCols][4]float64
		tileNEON(s.Depth, &rows, s.ACol, at(s.B, panel*s.BPanel), s.BRow, &sums)
		for j := range sums {
			s.finish(panel*neonCols+j, &sums[j])
		}
	}
	s.panelsFrom(panel)
}
