package verdict

import (
	"cmp"

	"github.com/labrun-opt/labrun/core/problem"
	"github.com/labrun-opt/labrun/core/slot"
)

// Proof says what Infeasible or Unbounded rests on. It is empty with any other status.
type Proof string

// The proofs, which package core documents.
const (
	Certificate Proof = "certificate"
	Local       Proof = "local"
)

// IgnoresObjective reports whether the next attempt is to look only for a feasible point, or for a proof that there is none.
func (c *Case) IgnoresObjective() bool { return c.ray != nil || c.seeking }

// SettleFeasibility makes such an attempt if a run that has failed for these causes has left that question open, and may have done so because of its objective.
// It reports whether the answer is that no point is feasible.
func (c *Case) SettleFeasibility(first, last Cause, attempt func()) bool {
	distracted := first == diverged || last == diverged || c.judge.given.Class != problem.Nonlinear
	if c.feasibleSeen || c.failurePoint != nil || !distracted || last.status != Stalled {
		return false
	}
	c.seeking = true
	attempt()
	c.seeking = false
	return c.failurePoint != nil
}

// substantiate gives a verdict its Proof, and withholds a near solution whose objective goes on falling.
func (c *Case) substantiate(v *Verdict) (err error) {
	switch {
	case v.Status == Infeasible && c.contradiction != nil:
		v.Proof, v.Solution = Certificate, *c.contradiction
	case v.Status == Unbounded && v.Ray != nil:
		v.Proof = Certificate
	case v.Status == Unbounded:
		v.Proof = Local
	case v.Status == Infeasible:
		v.Proof = Local
		err = c.judge.doubtLocalProof(v)
	default:
		err = c.judge.doubtMinimum(v)
	}
	if v.Growing == nil && v.Status != Optimal && v.Status != Infeasible && v.Proof != Certificate {
		v.Growing = c.growing
	}
	return err
}

// uphold gives any solver's solution the status that was claimed for it, if it is a proof of that.
func (j *judge) uphold(v *Verdict, claimed slot.Status) (err error) {
	proof, proved, s := Certificate, false, v.Solution
	switch claimed {
	case Infeasible:
		if proved, err = j.given.ProvesInfeasible(s); !proved && err == nil && j.given.Class == problem.Nonlinear {
			var flaw float64
			flaw, err = j.localFlaw(*v)
			proof, proved = Local, flaw < problem.LocalTolerance
		} else if !proved && err == nil && j.faces != nil {
			_, proved, err = j.faces.contradiction(s)
		}
	case Unbounded:
		proved, err = j.given.ProvesRay(j.given.Inside(j.given.Start, margin), s.X)
	}
	if !proved || err != nil {
		return cmp.Or(err, j.doubtMinimum(v))
	}
	if v.Status, v.Proof = claimed, proof; proof == Local {
		return j.doubtLocalProof(v)
	}
	return nil
}
