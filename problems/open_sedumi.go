package problems

import (
	"github.com/labrun-opt/labrun/core/problem"
	"github.com/labrun-opt/labrun/problems/matfile"
	"github.com/labrun-opt/labrun/problems/sedumi"
)

func init() {
	register(matFormat("a SeDuMi problem (A or At, b, c and a struct K)", sedumi.Holds,
		func(file *matfile.Array, _ Options) (problem.Problem, error) { return sedumi.Read(file) }))
}
