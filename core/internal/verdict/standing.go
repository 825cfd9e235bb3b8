package verdict

import (
	"fmt"
	"math"
	"slices"

	"github.com/labrun-opt/labrun/core/internal/gauge"
	"github.com/labrun-opt/labrun/core/internal/spectrum"
	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/problem"
)

// Standing is how a statement fares at a solution. Package core documents it.
type Standing struct {
	Name                string
	Violation, Relative float64
	Active, InProof     bool
	Pull                float64
}

const (
	// activeShare is the slack, as a share of a constraint's size, up to which it is active.
	activeShare = 1e-4
	// carryingShare is the least part of a local proof that is named. Its multipliers are not cleaned, so none is zero.
	carryingShare = 1e-3
)

// Standings measures the statements at a solution. With a proof of infeasibility, the multipliers are that.
func Standings(p *problem.Checked, statements []problem.Statement, s problem.Solution, proof Proof) ([]Standing, error) {
	if err := checkStatements(p, statements); err != nil {
		return nil, err
	}
	sizes, err := gauge.SizesAt(p, s)
	if err != nil {
		return nil, err
	}
	values, err := p.Values(s.X)
	if err != nil {
		return nil, err
	}
	all, strongest := make([]Standing, len(statements)), 0.0
	for k, statement := range statements {
		at := &all[k]
		at.Name = statement.Name
		for _, l := range statement.Bounds {
			at.addScalar(l.Bound, p.X[l.Index], s.X[l.Index], sizes.Variable[l.Index], entry(s.Bounds, l.Index))
		}
		for _, l := range statement.Constraints {
			at.addScalar(l.Bound, p.G[l.Index], values.G[l.Index], sizes.Constraint[l.Index], entry(s.Constraints, l.Index))
		}
		for _, b := range statement.Blocks {
			at.addBlock(p, b, s, values, sizes.Block[b])
		}
		strongest = max(strongest, at.Pull)
	}
	for k := range all {
		at := &all[k]
		at.InProof = proof == Certificate && at.Pull > 0 || proof == Local && at.Pull > carryingShare*strongest
		if at.Pull /= sizes.Objective; sizes.Objective == 0 {
			at.Pull = 0
		}
	}
	return all, nil
}

func checkStatements(p *problem.Checked, statements []problem.Statement) error {
	outside := func(limits []problem.Limit, count int) bool {
		return slices.ContainsFunc(limits, func(l problem.Limit) bool { return l.Index < 0 || l.Index >= count })
	}
	for _, s := range statements {
		if outside(s.Bounds, len(p.X)) || outside(s.Constraints, len(p.G)) || slices.ContainsFunc(s.Blocks, func(k int) bool { return k < 0 || k >= len(p.Blocks) }) {
			return fmt.Errorf("the statement %q names a part that the problem does not have", s.Name)
		}
	}
	return nil
}

func entry(multipliers []float64, i int) float64 {
	if len(multipliers) == 0 {
		return 0
	}
	return multipliers[i]
}

// addScalar counts the multiplier of a row for the statements that set the end at which it acts.
func (at *Standing) addScalar(stated, tightest problem.Bound, value, size, multiplier float64) {
	for side := range stated.Sides {
		excess := side.Sign * (value - side.Limit)
		at.Violation, at.Relative, at.Active = max(at.Violation, excess), max(at.Relative, excess/size), at.Active || excess >= -activeShare*size
		if side.Sign*multiplier > 0 && slices.Contains(slices.Collect(tightest.Sides), side) {
			at.Pull += math.Abs(multiplier) * size
		}
	}
}

func (at *Standing) addBlock(p *problem.Checked, k int, s problem.Solution, values problem.Values, sizes []float64) {
	excess := 0.0 // relative to the sizes, over a bound that is tighter by the active share
	for side := range p.Blocks[k].Sides {
		entries := slices.Collect(p.Blocks[k].Terms(side, s.X, values.Block(k)))
		for r, size := range sizes {
			entries = append(entries, linalg.Entry{Row: int32(r), Col: int32(r), Val: activeShare * size})
		}
		excess = max(excess, spectrum.RelativePositivePart(slices.Values(entries), sizes))
	}
	at.Relative, at.Active = max(at.Relative, excess-activeShare), at.Active || excess > 0
	if !(excess <= activeShare/2) {
		at.Violation = max(at.Violation, blockExcess(p, k, s.X, values))
	}
	if len(s.Blocks) == 0 {
		return
	}
	for side := range p.Blocks[k].Sides {
		w := s.Blocks[k].Side(side)
		for r := range w.N {
			at.Pull += math.Abs(w.At(r, r)) * sizes[r]
		}
	}
}

// blockExcess returns by how much the eigenvalues of block k pass its bound, or 0.
func blockExcess(p *problem.Checked, k int, x []float64, values problem.Values) (excess float64) {
	b := p.Blocks[k]
	for side := range b.Sides {
		excess = max(excess, spectrum.PositivePart(b.Const.N, b.Terms(side, x, values.Block(k))))
	}
	return excess
}
