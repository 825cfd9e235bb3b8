package check

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/slot"
)

var _ = contract(core.ScheduleSlot, checkSchedule)

func checkSchedule(s *suite) {
	s.run("the parameters stay positive and finite", func(p *probe) {
		p.plans(0)
		p.plans(1)
	})
	s.run("the penalties and the inner tolerance do not rise in the long run", func(p *probe) {
		plans, each := p.plans(0)
		first, last := plans[0], plans[len(plans)-1]
		for _, parameter := range []struct {
			name        string
			first, last float64
		}{
			{"p", first.ScalarPenalty, last.ScalarPenalty},
			{"P", first.MatrixPenalty, last.MatrixPenalty},
			{"the penalty of a single constraint", first.ScalarPenalty, slices.MaxFunc(each, byPenalty).Penalty},
			{"the inner tolerance", first.InnerTolerance, last.InnerTolerance},
		} {
			if parameter.last > parameter.first {
				p.failf("in %d outer iterations with falling errors, %s rises from %g to %.4g", len(plans)-1, parameter.name, parameter.first, parameter.last)
			}
		}
		if last.InnerTolerance > 1e-5 {
			p.warnf("the inner tolerance ends at %.4g, which may limit the accuracy", last.InnerTolerance)
		}
	})
	s.run("the barrier weight falls towards 0", func(p *probe) {
		plans, _ := p.plans(1)
		if last := plans[len(plans)-1].Barrier; last > core.InaccurateError {
			p.failf("after %d outer iterations κ = %.4g, so x stays away from a strict bound that is active", len(plans)-1, last)
		}
	})
}

// plans returns the parameters of a run whose errors halve, as long as the method allows by default,
// and the constraints at its end.
func (p *probe) plans(barrier float64) ([]core.Params, []slot.Standing) {
	schedule, params := instance(p, core.ScheduleSlot), progress(1, 1).Params
	params.Barrier = barrier
	plans, scalar, matrix := []core.Params{params}, standings("constraint", 1), standings("block", 4)
	for outer := 1; outer <= 100; outer++ {
		at := progress(outer, max(math.Pow(0.5, float64(outer)), 1e-12))
		at.Params = plans[outer-1]
		plan, err := schedule.Next(at)
		p.must(err)
		values := []float64{plan.ScalarPenalty, plan.MatrixPenalty, plan.InnerTolerance, plan.Barrier}
		if barrier == 0 {
			values, plan.Barrier = values[:3], 0
		}
		for i, v := range values {
			if !(v > 0 && linalg.Finite(v)) {
				p.must(fmt.Errorf("after outer iteration %d, %s is %g", outer, []string{"p", "P", "the inner tolerance", "κ"}[i], v))
			}
		}
		if plan.Individual {
			p.askEach(schedule, scalar, matrix, plan, at)
		}
		plans = append(plans, plan.Params)
	}
	return plans, slices.Concat(scalar, matrix)
}

func byPenalty(a, b slot.Standing) int { return cmp.Compare(a.Penalty, b.Penalty) }

// standings returns constraints that are violated, slack, and active to the last bit.
func standings(kind string, order int) []slot.Standing {
	all := []slot.Standing{{Value: 1, Multiplier: 2}, {Value: -3, Multiplier: 0.5}, {Value: 0, Multiplier: 1}}
	for i := range all {
		all[i].Origin, all[i].Penalty = slot.Origin{Kind: kind, Index: i, Order: order}, 1
	}
	return all
}

// askEach gives the constraints the penalties that a schedule wants for them, and halves their errors.
func (p *probe) askEach(schedule core.Schedule, scalar, matrix []slot.Standing, plan core.Plan, at core.Progress) {
	individual, ok := schedule.(slot.IndividualSchedule)
	if !ok {
		p.must(errors.New("its plan is individual, but it has no method Penalties"))
	}
	arguments := [][]slot.Standing{scalar, matrix}
	penalties := mustCall(p, "the constraints", arguments, func() (slot.Penalties, error) { return individual.Penalties(scalar, matrix, plan, at) })
	p.must(slot.CheckSchedulePenalties(scalar, matrix, plan, at, penalties))
	for kind, wanted := range [][]float64{penalties.Scalar, penalties.Matrix} {
		for i, penalty := range wanted {
			c := &arguments[kind][i]
			if c.Penalty = penalty; c.Value > 0 {
				c.Value /= 2
			} else if c.Value < 0 {
				c.Multiplier /= 2
			}
		}
	}
}
