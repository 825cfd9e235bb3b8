package linalg

// Roundoff is the largest relative error of one rounding.
const Roundoff = 0x1p-53

// FactorShifted sets dst to the Cholesky factor of shift·I + scale·A, and reports
// whether that matrix is positive definite. It reads the lower triangle of A.
func FactorShifted(shift, scale float64, a, dst Matrix) bool {
	for i := range a.Rows {
		if !(scale*a.Data[i*a.Stride+i]+shift > 0) {
			return false
		}
	}
	pass{band: scaleLowerBand, a: a, dst: dst, scale: scale}.run()
	dst.AddDiagonal(shift)
	return Cholesky(dst)
}

// PositivePart returns max(0, λmax(A)) from the lower triangle of A. It overwrites
// work, a matrix of the same order.
func PositivePart(a, work Matrix) float64 {
	if FactorShifted(0, -1, a, work) {
		return 0
	}
	CopyLower(a, work)
	return max(0, Eigenvalues(work)[a.Rows-1])
}
