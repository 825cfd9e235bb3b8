package problems

import (
	"github.com/labrun-opt/labrun/core/problem"
	"github.com/labrun-opt/labrun/problems/sdpa"
)

const sdpaEnding = ".dat-s"

func init() {
	register(format{what: "an SDPA problem", endings: []string{sdpaEnding, ".dat"}, open: openSDPA})
}

func openSDPA(src *source, _ Options) (problem.Problem, error) {
	text, err := src.text()
	if err != nil {
		return nil, err
	}
	return sdpa.Parse(src.path, text)
}
