package matdiff

import "fmt"

// maxCoupled is the order of the largest dense Hessian within expr.MaxEntries. The sweeps
// that find the patterns would take minutes to run into that limit.
const maxCoupled = 11584

var errTooCoupled = fmt.Errorf("more than %d unknowns enter one inverse or determinant, whose second derivatives are dense", maxCoupled)

// mostCoupled returns the largest number of variables on which the matrix of a solve or a
// determinant depends, or 0 if that cannot be too many.
func (d *Derivatives) mostCoupled() (most int) {
	if d.variables <= maxCoupled {
		return 0
	}
	// By variable and by site: one more than the number of the last site that reached it.
	variableMarks, siteMarks := make([]int, d.variables), make([]int, len(d.sites))
	for k, root := range d.sites {
		if root.kind == Product {
			continue
		}
		count := 0
		for operands := [][]int32{root.slots[0]}; len(operands) > 0; operands = operands[1:] {
			for _, slot := range operands[0] {
				if slot == constant {
					continue
				}
				for _, atom := range d.bySlot.row[d.bySlot.ptr[slot]:d.bySlot.ptr[slot+1]] {
					switch below := d.atoms[atom].site; {
					case below == outside && variableMarks[atom] != k+1:
						variableMarks[atom], count = k+1, count+1
					case below != outside && siteMarks[below] != k+1:
						siteMarks[below], operands = k+1, append(operands, d.sites[below].slots[:]...)
					}
				}
			}
		}
		most = max(most, count)
	}
	return most
}
