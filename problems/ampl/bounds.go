package ampl

import (
	"fmt"
	"math"

	"github.com/labrun-opt/labrun/core/problem"
)

// BoundsError says that a well-formed file is infeasible, because the bounds of a
// variable or constraint allow no value.
type BoundsError struct {
	Path         string
	Subject      string // such as "variable 3" or "constraint budget"
	Lower, Upper float64
	// Problem cannot be solved, but can write the reply.
	Problem *Problem
}

func (e *BoundsError) Error() string {
	return fmt.Sprintf("%s: the problem is infeasible: no value of %s is at least %g and at most %g", e.Path, e.Subject, e.Lower, e.Upper)
}

func (p *Problem) checkBounds(path string) error {
	s := p.structure
	for _, group := range []struct {
		kind   string
		bounds []problem.Bound
		names  []string
	}{{"variable", s.X, s.XNames}, {"constraint", s.G, s.GNames}} {
		for i, b := range group.bounds {
			if b.Lower <= b.Upper && !math.IsInf(b.Lower, 1) && !math.IsInf(b.Upper, -1) {
				continue
			}
			subject := fmt.Sprintf("%s %d", group.kind, i)
			if len(group.names) > 0 {
				subject = group.kind + " " + group.names[i]
			}
			return &BoundsError{path, subject, b.Lower, b.Upper, p}
		}
	}
	return nil
}
