package ampl

import (
	"fmt"

	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/problem"
	"github.com/labrun-opt/labrun/problems/expr"
	"github.com/labrun-opt/labrun/problems/internal/convex"
)

// Problem is the problem of a .nl file, with its first objective, or 0 if it has none.
//
// Values, Gradients and Hessian share a workspace, so one goroutine at a time may
// call them. Every other method is safe at any time, and Clone gives each solve a
// workspace of its own.
type Problem struct {
	header    header
	structure problem.Structure
	duals     []float64     // in AMPL's signs
	program   *expr.Program // function 0 is the objective, and the constraints follow
	work      *workspace    // made on first use
}

type workspace struct {
	*expr.Evaluator
	gradient, weights []float64
}

func (m *model) problem(path string) (*Problem, error) {
	functions := make([]expr.Expr, 1, 1+len(m.rows))
	if len(m.goals) > 0 {
		functions[0] = m.graph.Sum(m.goals[0].tree.Expr, m.goals[0].linear.Expr)
	}
	for _, f := range m.rows {
		functions = append(functions, m.graph.Sum(f.tree.Expr, f.linear.Expr))
	}
	program, err := m.graph.Compile(functions...)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	p := &Problem{header: m.header, duals: m.duals, program: program, structure: problem.Structure{
		Start: m.start, X: m.x, G: m.g, XNames: m.xNames, GNames: m.gNames,
		Jacobian: jacobianPattern(program, m.variables, m.constraints),
		Hessian:  hessianPattern(program, m.variables),
		Class:    convex.Class(m.graph, functions),
		Maximize: m.maximize,
	}}
	if err := p.checkBounds(path); err != nil {
		return nil, err
	}
	if p.structure.Class == problem.Quadratic && !convex.Objective(p.Clone(), p.structure) {
		p.structure.Class = problem.Nonlinear
	}
	// Models use bounds to keep functions defined. A quadratic is defined everywhere.
	for j := range m.x {
		m.x[j].Strict = p.structure.Class == problem.Nonlinear && program.IsNonlinearIn(j)
	}
	return p, nil
}

func jacobianPattern(program *expr.Program, variables, constraints int) linalg.Sparse {
	pattern := linalg.Sparse{Rows: variables, Ptr: make([]int32, 1, constraints+1)}
	for j := range constraints {
		pattern.Row = append(pattern.Row, program.GradientPattern(1+j)...)
		pattern.Ptr = append(pattern.Ptr, int32(len(pattern.Row)))
	}
	return pattern
}

func hessianPattern(program *expr.Program, variables int) linalg.Sym {
	ptr, row := program.HessianPattern()
	if len(row) == 0 {
		return linalg.Sym{}
	}
	return linalg.Sym{N: variables, Ptr: ptr, Row: row}
}

// Clone returns the same problem with its own workspace, and copies nothing else.
func (p *Problem) Clone() problem.Problem {
	return &Problem{header: p.header, structure: p.structure, duals: p.duals, program: p.program}
}

// Structure returns slices that all clones share, and that the caller must not change.
func (p *Problem) Structure() (problem.Structure, error) { return p.structure, nil }

// Values returns the objective in the file's own sense, and the constraints' bodies.
func (p *Problem) Values(x []float64) (problem.Values, error) {
	if err := p.prepare(x); err != nil {
		return problem.Values{}, err
	}
	values := p.work.Values(x)
	return problem.Values{F: values[0], G: values[1:]}, nil
}

// Gradients returns the exact first derivatives.
func (p *Problem) Gradients(x []float64) (problem.Gradients, error) {
	if err := p.prepare(x); err != nil {
		return problem.Gradients{}, err
	}
	entries, pattern := p.work.Gradients(x), p.program.GradientPattern(0)
	clear(p.work.gradient)
	for k, j := range pattern {
		p.work.gradient[j] = entries[k]
	}
	return problem.Gradients{F: p.work.gradient, G: entries[len(pattern):]}, nil
}

// Hessian returns the exact second derivatives. An empty w.G counts as zeros.
func (p *Problem) Hessian(x []float64, w problem.Weights) ([]float64, error) {
	if err := p.prepare(x); err != nil {
		return nil, err
	}
	if len(w.G) != 0 && len(w.G) != p.header.constraints {
		return nil, fmt.Errorf("there are %d weights for %d constraints", len(w.G), p.header.constraints)
	}
	weights := p.work.weights
	weights[0] = w.F
	clear(weights[1+copy(weights[1:], w.G):])
	return p.work.Hessian(x, weights), nil
}

func (p *Problem) prepare(x []float64) error {
	if len(x) != p.header.variables {
		return fmt.Errorf("the point has %d values for %d variables", len(x), p.header.variables)
	}
	if p.work == nil {
		p.work = &workspace{p.program.NewEvaluator(), make([]float64, len(x)), make([]float64, 1+p.header.constraints)}
	}
	return nil
}
