package matdiff

import (
	"slices"

	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/internal/limits"
	"github.com/labrun-opt/labrun/problems/expr"
)

// Derivatives is a Program with the patterns of its derivatives. It never changes.
type Derivatives struct {
	*Program
	// Jacobian has a column for each variable, whose rows are the functions that depend on it.
	Jacobian linalg.Sparse
	// Hessian covers all functions. Its order is 0 if it has no entries.
	Hessian linalg.Sym

	// The derivatives of the stages, each by its own atoms.
	bySlot, byAtom table // the first: by slot the atoms, and by atom the slots
	curvature      table // the second, in both triangles
}

// table is a sparse pattern by columns, with the place of each value among the
// results of the stages laid end to end.
type table struct{ ptr, row, from []int32 }

// newTable calls list twice, to count and to fill.
func newTable(columns int, list func(add func(row, col, from int32))) table {
	t := table{ptr: make([]int32, columns+1)}
	list(func(_, col, _ int32) { t.ptr[col+1]++ })
	for j := range columns {
		t.ptr[j+1] += t.ptr[j]
	}
	t.row, t.from = make([]int32, t.ptr[columns]), make([]int32, t.ptr[columns])
	next := slices.Clone(t.ptr)
	list(func(row, col, from int32) {
		t.row[next[col]], t.from[next[col]] = row, from
		next[col]++
	})
	return t
}

func (t table) matrix() linalg.Sparse {
	return linalg.Sparse{Ptr: t.ptr, Row: t.row, Val: make([]float64, len(t.row))}
}

// Differentiate finds the patterns, at about the cost of one Hessian.
func (p *Program) Differentiate() (*Derivatives, error) {
	d := &Derivatives{Program: p, bySlot: newTable(len(p.slots), p.listPartials), curvature: newTable(len(p.atoms), p.listCurvatures)}
	d.byAtom = newTable(len(p.atoms), func(add func(row, col, from int32)) {
		p.listPartials(func(atom, slot, from int32) { add(slot, atom, from) })
	})
	if d.mostCoupled() > maxCoupled {
		return nil, errTooCoupled
	}
	jacobian := linalg.Sparse{Rows: p.functions, Ptr: make([]int32, 1, p.variables+1)}
	hessian := linalg.Sym{N: p.variables, Ptr: make([]int32, 1, p.variables+1)}
	s := d.NewSweeper()
	for variable := range int32(p.variables) {
		s.forward(variable)
		jacobian.Row = appendRange(jacobian.Row, s.slotTangents.touched, 0, int32(p.functions))
		s.reverse()
		hessian.Row = appendRange(hessian.Row, s.atomAdjointTangents.touched, variable, int32(p.variables))
		s.reset()
		if len(jacobian.Row)+len(hessian.Row) > expr.MaxEntries {
			return nil, expr.ErrTooLarge
		}
		jacobian.Ptr, hessian.Ptr = append(jacobian.Ptr, int32(len(jacobian.Row))), append(hessian.Ptr, int32(len(hessian.Row)))
	}
	if d.Jacobian = jacobian; len(hessian.Row) > 0 {
		d.Hessian = hessian
	}
	return d, nil
}

const theDerivatives = "the derivatives of the expressions"

// appendRange appends the indices in [from, to), in ascending order.
func appendRange(dst, indices []int32, from, to int32) []int32 {
	first := len(dst)
	dst = limits.Grow(dst, len(indices), theDerivatives)
	for _, i := range indices {
		if from <= i && i < to {
			dst = append(dst, i)
		}
	}
	slices.Sort(dst[first:])
	return dst
}

func (p *Program) listPartials(add func(atom, slot, from int32)) {
	from := int32(0)
	for _, s := range p.stages {
		for slot := s.slots.from; slot < s.slots.to; slot++ {
			for _, j := range s.GradientPattern(slot - s.slots.from) {
				add(s.atoms[j], int32(slot), from)
				from++
			}
		}
	}
}

func (p *Program) listCurvatures(add func(a, b, from int32)) {
	from := int32(0)
	for _, s := range p.stages {
		ptr, rows := s.HessianPattern()
		for j, b := range s.atoms {
			for _, i := range rows[ptr[j]:ptr[j+1]] {
				if add(s.atoms[i], b, from); int(i) != j {
					add(b, s.atoms[i], from)
				}
				from++
			}
		}
	}
}
