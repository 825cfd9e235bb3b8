package sof

import (
	"fmt"
	"math"
	"strings"

	"github.com/labrun-opt/labrun/core/problem"
)

// Verdict says in a phrase whether the loop is stable.
func (l Loop) Verdict() string {
	goal := "stable"
	if l.Decay > 0 {
		goal = fmt.Sprintf("stable with the decay rate %g", l.Decay)
	}
	switch {
	case l.Stable:
		return goal
	case l.Abscissa < -l.Decay:
		return "not " + goal + " beyond rounding errors"
	}
	return "not " + goal
}

// String gives the verdict, the rightmost eigenvalues and the gain, in lines. The gain
// has all its digits, as a loop can be stable by less than rounding it would cost.
func (l Loop) String() string {
	const shown = 12
	var b strings.Builder
	fmt.Fprintf(&b, "loop       %s\nabscissa   %.6g\npoles     ", l.Verdict(), l.Abscissa)
	for i, z := range l.Eigenvalues {
		switch {
		case imag(z) < 0:
		case i >= shown:
			return b.String() + fmt.Sprintf(" and %d more\n", len(l.Eigenvalues)-i) + l.gainLines()
		case imag(z) > 0:
			fmt.Fprintf(&b, " %.4g±%.4gi", real(z), imag(z))
		default:
			fmt.Fprintf(&b, " %.4g", real(z))
		}
	}
	return b.String() + "\n" + l.gainLines()
}

func (l Loop) gainLines() string {
	var b strings.Builder
	b.WriteString("gain, for u = Ky\n")
	for _, row := range l.Gain {
		for _, v := range row {
			fmt.Fprintf(&b, " %24v", v)
		}
		b.WriteString("\n")
	}
	return b.String()
}

// Named returns the gain, the abscissa and the verdict as values for encoding/json.
func (l Loop) Named() map[string]any {
	named := map[string]any{"gain": l.Gain, "abscissa": l.Abscissa, "stable": l.Stable}
	if math.IsNaN(l.Abscissa) {
		named["abscissa"] = nil
	}
	return named
}

// Present describes the loop of a solution.
func (p *Problem) Present(s problem.Solution) string { return p.Loop(s.X).String() }

// Named returns the Named of the loop of a solution.
func (p *Problem) Named(s problem.Solution) map[string]any { return p.Loop(s.X).Named() }
