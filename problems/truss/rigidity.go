package truss

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/labrun-opt/labrun/core/linalg"
)

// ErrMechanism is wrapped by the error for a truss that can move without stretching a bar.
var ErrMechanism = errors.New("the truss is a mechanism")

// checkRigid tests Σ γ_i γ_i', which depends on neither the units nor the lengths of the bars.
func (t *Truss) checkRigid(m *mechanics) error {
	equal := make([]float64, m.bars())
	for i := range equal {
		equal[i] = 1 / m.a[i]
	}
	k := linalg.NewMatrix(m.n, m.n)
	m.stiffness(equal, k)
	rounding := 1e-13 * max(1, linalg.NormInf(k.Data))
	if linalg.FactorShifted(-rounding, 1, k, linalg.NewMatrix(m.n, m.n)) {
		return nil
	}
	modes, _ := slices.BinarySearch(linalg.Eigen(k), rounding)
	mobility := make([]float64, m.n) // the diagonal of the projection on the free motions
	for mode := range max(modes, 1) {
		for place, v := range k.Row(mode) {
			mobility[place] += v * v
		}
	}
	return fmt.Errorf("%w: %s can move without stretching any bar; add bars or supports", ErrMechanism, t.movingNodes(m, mobility))
}

func (t *Truss) movingNodes(m *mechanics, mobility []float64) string {
	const mostListed, atRest = 8, 1e-8
	var moving []string
	for k, places := range m.free {
		var along []string
		for d, place := range places {
			if place >= 0 && mobility[place] > atRest {
				along = append(along, axes[d:d+1])
			}
		}
		if along != nil {
			moving = append(moving, fmt.Sprintf("node %s (in %s)", t.nodeName(k), strings.Join(along, ", ")))
		}
	}
	if len(moving) > mostListed {
		return fmt.Sprintf("%s and %d more nodes", strings.Join(moving[:mostListed], ", "), len(moving)-mostListed)
	}
	return strings.Join(moving, ", ")
}
