package problems

import (
	"github.com/labrun-opt/labrun/core/problem"
	"github.com/labrun-opt/labrun/problems/sedumi"
)

func init() {
	register(format{
		what: "a SeDuMi problem (A or At, b, c and a struct K)", endings: []string{".mat"},
		holds: func(src *source) (bool, error) {
			file, err := src.mat()
			return sedumi.Holds(file), err
		},
		open: func(src *source, _ Options) (problem.Problem, error) {
			file, err := src.mat()
			if err != nil {
				return nil, err
			}
			return sedumi.Read(file)
		},
	})
}
