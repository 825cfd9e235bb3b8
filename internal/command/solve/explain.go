package solve

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/problem"
	"github.com/labrun-opt/labrun/internal/command/record"
)

// stater is a problem that knows its constraints as the user wrote them, as a model does.
type stater interface {
	Statements() []problem.Statement
	Complete(x []float64) []float64
}

// explain lists the constraints of a model, and says of any problem why it was not solved.
func (o *Outcome) explain(p problem.Problem, result core.Result) error {
	model, isModel := p.(stater)
	unsolved := !slices.Contains([]core.Status{core.Optimal, core.TimeLimit}, result.Status)
	if result.Status == core.Failed || !isModel && !unsolved {
		return nil
	}
	checked, err := problem.Check(p)
	if err != nil {
		return err
	}
	var statements []problem.Statement
	if isModel {
		statements, result.Solution.X = model.Statements(), model.Complete(result.Solution.X)
	} else {
		statements = statementsOf(checked.Structure)
	}
	standings, err := core.Explain(checked, statements, result)
	if err != nil {
		return err
	}
	if isModel {
		o.Constraints = make([]record.Constraint, len(standings))
		for k, at := range standings {
			o.Constraints[k] = record.Constraint{Name: at.Name, Violation: record.Number(at.Violation), Active: at.Active, InProof: at.InProof}
		}
	}
	if unsolved {
		o.Reason, o.Advice = diagnose(checked.Structure, result, standings, isModel)
	}
	return nil
}

// statementsOf makes one of each part of a problem.
func statementsOf(s problem.Structure) (all []problem.Statement) {
	for i, b := range s.X {
		if b != problem.Free() {
			all = append(all, problem.Statement{Name: "the bounds of " + variableName(s, i), Bounds: []problem.Limit{{Index: i, Bound: b}}})
		}
	}
	for j, b := range s.G {
		all = append(all, problem.Statement{Name: nameOf(s.GNames, "constraint", j), Constraints: []problem.Limit{{Index: j, Bound: b}}})
	}
	for k := range s.Blocks {
		all = append(all, problem.Statement{Name: nameOf(nil, "matrix constraint", k), Blocks: []int{k}})
	}
	return all
}

func variableName(s problem.Structure, i int) string { return nameOf(s.XNames, "variable", i) }

func nameOf(names []string, kind string, i int) string {
	if i < len(names) {
		return names[i]
	}
	return fmt.Sprintf("%s %d", kind, i)
}

// diagnose names what stands in the way of a solution, and what to try.
func diagnose(s problem.Structure, result core.Result, standings []core.Standing, isModel bool) (reason, advice string) {
	// A multiplier this many times what the objective calls for is on its way to infinity.
	const hugePull = 1e4
	const elsewhere = "another start, or --starts 20"
	growing := namesOfGrowing(s, result)
	largest := func(of func(core.Standing) float64) core.Standing {
		return slices.MaxFunc(append(standings, core.Standing{}), func(a, b core.Standing) int { return cmp.Compare(of(a), of(b)) })
	}
	violated, pulling := largest(func(at core.Standing) float64 { return at.Relative }), largest(func(at core.Standing) float64 { return at.Pull })
	switch {
	case result.Status == core.Infeasible && result.Proof == core.LocalProof:
		return conflict(standings, " near the point"), elsewhere
	case result.Status == core.Infeasible:
		return conflict(standings, ""), ""
	case result.Status == core.Unbounded:
		return "the objective improves for ever along " + growing, ""
	case growing != "":
		return "the run moves far out in " + growing, "a bound that holds it, strict if need be; or other units, if the solution is that large"
	case violated.Relative > core.OptimalError:
		if advice = "relaxing it, as there may be no point strictly inside the constraints"; s.Class == problem.Nonlinear {
			advice = "a start that satisfies it, or --starts 20; or relaxing it, to see whether it can hold"
		}
		return fmt.Sprintf("%s resists: it is violated by %.2g", violated.Name, violated.Violation), advice
	case pulling.Pull > hugePull:
		return pulling.Name + " resists: its multiplier grows", "relaxing it a little; or stating it as an equality, if it can only hold as one"
	case s.Class == problem.Nonlinear:
		if advice = "labrun check-derivatives, in case a function has a kink; "; isModel { // whose derivatives are labrun's own
			advice = "units in which the data are of like size; "
		}
		return "the point is feasible, but not stationary", advice + elsewhere
	}
	return "the point is feasible, but not shown to be optimal", "another --preset; or leaving out constraints that repeat others"
}

func conflict(standings []core.Standing, where string) string {
	var names []string
	for _, at := range standings {
		if at.InProof {
			names = append(names, at.Name)
		}
	}
	text := "these cannot hold together"
	if len(names) == 1 {
		text = "this cannot hold"
	}
	return text + where + ": " + listSome(names)
}

// namesOfGrowing lists the variables of a ray, or those that the run saw grow, or else those that it left far from the start.
func namesOfGrowing(s problem.Structure, result core.Result) string {
	const far = 1e8
	variables, way, least := result.Growing, result.Ray, 0.0
	if way == nil {
		way, least = result.Solution.X, far*max(1, linalg.NormInf(s.Start))
	}
	if variables == nil {
		for i, v := range way {
			if math.Abs(v) > least {
				variables = append(variables, i)
			}
		}
		slices.SortStableFunc(variables, func(i, j int) int { return cmp.Compare(math.Abs(way[j]), math.Abs(way[i])) })
	}
	names := make([]string, len(variables))
	for k, i := range variables {
		names[k] = variableName(s, i)
	}
	return listSome(names)
}

func listSome(names []string) string {
	const most = 8
	if len(names) > most {
		return fmt.Sprintf("%s and %d more", listSome(names[:most]), len(names)-most)
	}
	return strings.Join(names, ", ")
}
