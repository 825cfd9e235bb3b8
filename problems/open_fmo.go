package problems

import (
	"github.com/labrun-opt/labrun/core/problem"
	"github.com/labrun-opt/labrun/problems/fmo"
	"github.com/labrun-opt/labrun/problems/matfile"
)

func init() {
	standard := fmo.PENLAB()
	register(matFormat("a body for free material optimisation (AA and F)", fmo.Holds,
		func(file *matfile.Array, o Options) (problem.Problem, error) {
			return fmo.Read(file, fmo.Options{LoadCase: o["load_case"].(int), Load: o["load"].(float64), Volume: o["volume"].(float64)})
		},
		option{name: "load_case", standard: standard.LoadCase, check: above(0)},
		option{name: "load", standard: standard.Load, check: above(0)},
		option{name: "volume", standard: standard.Volume, check: above(0)}))
}
