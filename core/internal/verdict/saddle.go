package verdict

import (
	"context"
	"fmt"
	"slices"

	"github.com/labrun-opt/labrun/core/internal/curvature"
	"github.com/labrun-opt/labrun/core/internal/gauge"
	"github.com/labrun-opt/labrun/core/problem"
)

// AtSaddle is the cause of an attempt that ended at a point with a descent path.
var AtSaddle = Cause{Stalled, "the method ended at a saddle point, a maximum or a corner, and no attempt from a better point nearby reached a solution"}

// examined is a point that has had the test of curvature.
type examined struct {
	problem *problem.Checked
	x       []float64
	curvature.Finding
}

// WayDown tests a solution of the user's problem or of the presolved one. It remembers the last. Convex classes need no test.
func (c *Case) WayDown(ctx context.Context, p *problem.Checked, s problem.Solution) (curvature.Finding, error) {
	if p.Class != problem.Nonlinear {
		return curvature.Finding{}, nil
	}
	if last := c.examined; last.problem != p || !slices.Equal(last.x, s.X) {
		sizes, err := c.sizesAt(p, s)
		if err != nil {
			return curvature.Finding{}, err
		}
		found := leavePlateau(p, s.X, sizes)
		if found.Better == nil && sizes.Objective > 0 { // a constant has no curvature
			found = curvature.Test(ctx, p, s, sizes.Variable)
		}
		c.examined = examined{p, slices.Clone(s.X), found}
	}
	return c.examined.Finding, nil
}

func (c *Case) sizesAt(p *problem.Checked, s problem.Solution) (gauge.Sizes, error) {
	if v := c.last.found; p == c.judge.given && slices.Equal(v.Solution.X, s.X) {
		return v.Sizes, nil
	}
	return gauge.SizesAt(p, s)
}

// Confirm withdraws "optimal" from a verdict whose point has a descent path. cause is why the run ended.
func (c *Case) Confirm(ctx context.Context, v Verdict, cause Cause) (Verdict, error) {
	if v.Status != Optimal {
		return v, nil
	}
	switch found, err := c.WayDown(ctx, c.judge.given, v.Solution); {
	case err != nil:
		v.Status, v.Message = Failed, err.Error()
		return v, err
	case found.Better != nil:
		v.Saddle = fmt.Sprintf("the point is a saddle point, a maximum, a corner or on a plateau: feasible points candidate from it to an objective of %.7g", found.Objective)
		if v.Status, v.Message = Stalled, v.Saddle; cause.status == TimeLimit || cause.status == IterationLimit {
			v.Status, v.Message = cause.status, cause.message+"; "+v.Saddle
		}
	case found.Untested != nil && ctx.Err() != nil:
		cut, _ := CauseOf("", Interruption(ctx), Cause{})
		v.Status, v.Message = cut.status, cut.message+" before the test for a saddle point"
	case found.Untested != nil:
		v.Untested = fmt.Sprintf("The point may be a saddle point, as its curvature could not be tested: %v.", found.Untested)
	}
	return v, nil
}
