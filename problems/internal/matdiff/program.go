package matdiff

import (
	"maps"
	"slices"

	"github.com/labrun-opt/labrun/problems/expr"
)

// Program is a list of functions, ready to be evaluated. It never changes, so any
// number of Evaluators may share it.
//
// The variables are the first atoms, and the functions are the first slots.
type Program struct {
	variables, functions int

	stages []stage // the functions' stage first, then by falling depth
	sites  []site  // the operations that the functions need
	atoms  []cell
	slots  []cell
}

// cell places an atom in the result of a site, or a slot in one of its operands.
type cell struct {
	site     int32 // outside for a variable or a function
	operand  int32
	row, col int32
}

const outside = -1

// stage computes a run of slots, which are the operands of a run of sites.
type stage struct {
	*expr.Program
	atoms        []int32 // by variable of the program
	slots, sites span
}

type span struct{ from, to int }

// site is an operation in a program.
type site struct {
	operation
	stage int
	// The slots of the operands' entries and the atoms of the result's, by rows.
	slots [2][]int32
	atoms []int32
}

// constant stands for the slot of an entry that does not vary.
const constant = -1

// Compile prepares the functions for evaluation. The graph may be used further.
func (g *Graph) Compile(functions []expr.Expr) (*Program, error) {
	c := compiler{Graph: g, firstAtom: map[int32]int32{}, waiting: map[int][]int32{}}
	c.Program = &Program{
		variables: g.variables, functions: len(functions),
		atoms: slices.Repeat([]cell{{site: outside}}, g.variables),
		slots: slices.Repeat([]cell{{site: outside}}, len(functions)),
	}
	err := c.addStage(functions, span{})
	for err == nil && len(c.waiting) > 0 {
		depth := slices.Max(slices.Collect(maps.Keys(c.waiting)))
		first := len(c.sites)
		var operands []expr.Expr
		for _, k := range c.waiting[depth] {
			operands = c.addSite(k, operands)
		}
		delete(c.waiting, depth)
		err = c.addStage(operands, span{first, len(c.sites)})
	}
	return c.Program, err
}

type compiler struct {
	*Graph
	*Program
	firstAtom map[int32]int32 // by operation, for those found to be needed
	waiting   map[int][]int32 // by depth: the needed operations that have no site yet
}

// addStage takes the functions of the latest slots.
func (c *compiler) addStage(functions []expr.Expr, sites span) error {
	program, inputs, err := c.CompilePart(functions)
	if err != nil {
		return err
	}
	s := stage{Program: program, slots: span{len(c.slots) - len(functions), len(c.slots)}, sites: sites}
	for _, input := range inputs {
		s.atoms = append(s.atoms, c.atomOf(c.sources[input]))
	}
	c.stages = append(c.stages, s)
	return nil
}

func (c *compiler) atomOf(s source) int32 {
	if s.operation == noOperation {
		return s.place
	}
	first, found := c.firstAtom[s.operation]
	if !found {
		o := c.operations[s.operation]
		first = int32(len(c.atoms))
		c.firstAtom[s.operation], c.waiting[o.depth] = first, append(c.waiting[o.depth], s.operation)
		c.atoms = append(c.atoms, make([]cell, o.rows*o.cols)...)
	}
	return first + s.place
}

// addSite gives the operation its slots, and appends their functions to the list.
func (c *compiler) addSite(k int32, functions []expr.Expr) []expr.Expr {
	s, number := site{operation: c.operations[k], stage: len(c.stages)}, int32(len(c.sites))
	for place := range int32(s.rows * s.cols) {
		atom := c.firstAtom[k] + place
		s.atoms, c.atoms[atom] = append(s.atoms, atom), cell{site: number, row: place / int32(s.cols), col: place % int32(s.cols)}
	}
	for operand, m := range s.operands {
		for _, e := range m.Entries {
			if _, fixed := e.Constant(); fixed {
				continue
			}
			if s.slots[operand] == nil {
				s.slots[operand] = slices.Repeat([]int32{constant}, m.Rows*m.Cols)
			}
			s.slots[operand][int(e.Row)*m.Cols+int(e.Col)] = int32(len(c.slots))
			c.slots, functions = append(c.slots, cell{number, int32(operand), e.Row, e.Col}), append(functions, e.Expr)
		}
	}
	c.sites = append(c.sites, s)
	return functions
}
