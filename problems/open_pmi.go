package problems

import (
	"strconv"

	"github.com/labrun-opt/labrun/core/problem"
	"github.com/labrun-opt/labrun/problems/matfile"
	"github.com/labrun-opt/labrun/problems/pmi"
)

func init() {
	register(matFormat("PENLAB's struct (Nx, and A with midx and Q)", pmi.HoldsMAT,
		func(file *matfile.Array, _ Options) (problem.Problem, error) { return pmi.ReadMAT(file) }))
	register(matFormat("PENBMI's struct (vars and mconstr)", pmi.HoldsPen,
		func(file *matfile.Array, _ Options) (problem.Problem, error) { return pmi.ReadPen(file) }))
	register(format{
		what: "a polynomial problem (the format " + pmi.FormatName + ")", endings: []string{".json"},
		holds: func(src *source) (bool, error) {
			members, err := src.jsonKeys()
			return string(members["format"]) == strconv.Quote(pmi.FormatName) || members["inequalities"] != nil, err
		},
		open: func(src *source, _ Options) (problem.Problem, error) { return parseText(src, pmi.ParseJSON) },
	})
}
