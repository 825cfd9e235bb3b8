package problems

import (
	"fmt"

	"github.com/labrun-opt/labrun/core/problem"
)

func init() {
	register(format{what: "a SeDuMi problem", endings: []string{".mat"}, holds: func(src *source) (bool, error) {
		file, err := src.mat()
		return file.Field("K").IsStruct(), err
	}, open: func(src *source, _ Options) (problem.Problem, error) {
		return nil, fmt.Errorf("%s: SeDuMi .mat files are not supported; give the problem in SDPA's format", src.path)
	}})
}
