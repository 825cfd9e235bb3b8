package core

import "github.com/labrun-opt/labrun/core/internal/model"

// warmUp offers a given solution as it is, and then makes its multipliers safely
// positive definite: a direction in which they are zero could never become active.
// It returns how far the solution is taken to be from the new one, from 0 to 1.
func (r *run) warmUp(p *model.Point, w model.BlockDiag) (distance float64, err error) {
	at := r.measure(p, w)
	r.progress.Augmented, r.progress.Previous = at.Lagrangian/r.model.Scale(), p.F/r.model.Scale()
	err = r.offer(p, w, at)
	distance = min(1, max(1e-8, 10*at.Errors.Worst()))
	w.AddIdentity(2 * r.model.PositivePart(-1, w))
	w.AddIdentity(distance * w.Trace() / float64(max(1, r.model.Order())))
	return distance, err
}
