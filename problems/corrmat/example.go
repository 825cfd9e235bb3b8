package corrmat

import (
	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/problems/csvtable"
)

// PaperExample returns the matrix of section 7.1 of the PENLAB paper. The paper prints entry
// (5, 6) as -0.08 and its mirror image as 0.08; only 0.08 gives the paper's solution.
func PaperExample() *csvtable.Table {
	return &csvtable.Table{Name: "the paper's matrix", Values: linalg.View(6, 6, []float64{
		1, -0.44, -0.20, 0.81, -0.46, -0.05,
		-0.44, 1, 0.87, -0.38, 0.81, -0.58,
		-0.20, 0.87, 1, -0.17, 0.65, -0.56,
		0.81, -0.38, -0.17, 1, -0.37, -0.15,
		-0.46, 0.81, 0.65, -0.37, 1, 0.08,
		-0.05, -0.58, -0.56, -0.15, 0.08, 1,
	})}
}
