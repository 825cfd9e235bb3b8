package region

import (
	"slices"

	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/problem"
	"github.com/labrun-opt/labrun/problems/internal/triangles"
)

// Solver solves a convex problem. It returns its best point, or nil if it has none, and whether that is optimal.
type Solver = func(problem.Problem) (x []float64, optimal bool)

// Step is a move of all variables, and the room that it leaves to the Definite conditions.
type Step struct {
	Move    []float64 // nil if none was found
	Room    float64
	Optimal bool
}

// Deepest returns a step of n variables with the most room, up to a limit. The room is negative if the conditions conflict.
func Deepest(conditions []Condition, n int, limit float64, solve Solver) Step {
	return newProgram(conditions, problem.AtMost(limit)).step(n, solve)
}

// Nearest returns the shortest step with the given room.
func Nearest(conditions []Condition, n int, room float64, solve Solver) Step {
	p := newProgram(conditions, problem.AtLeast(room))
	p.structure.Class = problem.Quadratic
	p.structure.Hessian = linalg.SparseSym(len(p.structure.Start), triangles.ScaledIdentity(len(p.variables), 1))
	return p.step(n, solve)
}

// program has as its unknowns the moves of the variables that occur in the conditions, and then the room.
// It maximises the room if its class is Linear, and otherwise minimises the length of the move.
type program struct {
	structure problem.Structure
	variables []int
	jacobian  linalg.Sparse
}

func newProgram(conditions []Condition, room problem.Bound) *program {
	p := &program{}
	for _, c := range conditions {
		for _, t := range c.Terms {
			p.variables = append(p.variables, t.Variable)
		}
	}
	slices.Sort(p.variables)
	p.variables = slices.Compact(p.variables)
	n := len(p.variables)
	p.structure = problem.Structure{Start: make([]float64, n+1), X: append(slices.Repeat([]problem.Bound{problem.Free()}, n), room), Class: problem.Linear}
	p.jacobian = linalg.Sparse{Rows: n + 1, Ptr: []int32{0}}
	for _, c := range conditions {
		p.add(c.normalized())
	}
	p.structure.Jacobian = p.jacobian
	return p
}

func (p *program) add(c Condition) {
	for k, t := range c.Terms {
		c.Terms[k].Variable, _ = slices.BinarySearch(p.variables, t.Variable)
	}
	if c.Kind == Definite {
		for _, e := range triangles.ScaledIdentity(c.Order, -1) {
			c.Terms = append(c.Terms, Term{len(p.variables), e})
		}
	}
	if c.Order > 1 {
		p.addBlock(c)
		return
	}
	bound, j := problem.AtLeast(-c.scalar()), &p.jacobian
	if c.Kind == Zero {
		bound.Upper = bound.Lower
	}
	for _, t := range c.Terms {
		j.Row, j.Val = append(j.Row, int32(t.Variable)), append(j.Val, t.Val)
	}
	p.structure.G, j.Ptr = append(p.structure.G, bound), append(j.Ptr, int32(len(j.Row)))
}

func (p *program) addBlock(c Condition) {
	block := problem.Block{Bound: problem.AtLeast(0), Const: linalg.SparseSym(c.Order, c.Value)}
	for variable, entries := range c.byVariable {
		block.Linear.Append(variable, entries)
	}
	p.structure.Blocks = append(p.structure.Blocks, block)
}

func (p *program) step(n int, solve Solver) Step {
	x, optimal := solve(p)
	if x == nil {
		return Step{}
	}
	s := Step{make([]float64, n), x[len(p.variables)], optimal}
	for k, variable := range p.variables {
		s.Move[variable] = x[k]
	}
	return s
}

func (p *program) Structure() (problem.Structure, error) { return p.structure, nil }

func (p *program) Values(x []float64) (problem.Values, error) {
	move, room := x[:len(p.variables)], x[len(p.variables)]
	v := problem.Values{F: -room, G: make([]float64, p.jacobian.Cols())}
	if p.jacobian.TransposedProduct(x, v.G); p.structure.Class == problem.Quadratic {
		v.F = linalg.Dot(move, move)/2 + room
	}
	return v, nil
}

func (p *program) Gradients(x []float64) (problem.Gradients, error) {
	n := len(p.variables)
	gradient := make([]float64, n+1)
	if gradient[n] = -1; p.structure.Class == problem.Quadratic {
		copy(gradient, x)
		gradient[n] = 1
	}
	return problem.Gradients{F: gradient, G: p.jacobian.Val}, nil
}

func (p *program) Hessian(_ []float64, w problem.Weights) ([]float64, error) {
	values := slices.Clone(p.structure.Hessian.Val)
	linalg.Scale(w.F, values)
	return values, nil
}
