package linalg

import "github.com/labrun-opt/labrun/internal/limits"

// Stack is one sparse symmetric matrix for each listed variable. Matrix k belongs
// to variable Var[k], which ascends with k. Its entries are at Ptr[k]:Ptr[k+1] of
// Row, Col and Val; they have Row >= Col, and no position comes twice.
type Stack struct {
	Var, Ptr, Row, Col []int32
	Val                []float64
}

// Append adds the matrix of a variable beyond those listed so far. It treats
// entries as SparseSym does, and adds nothing if there are none.
func (s *Stack) Append(variable int, entries []Entry) {
	if len(entries) == 0 {
		return
	}
	if len(s.Ptr) == 0 {
		s.Ptr = append(s.Ptr, 0)
	}
	const what = "the data of a matrix constraint"
	entries = canonical(entries)
	s.Row, s.Col, s.Val = limits.Grow(s.Row, len(entries), what), limits.Grow(s.Col, len(entries), what), limits.Grow(s.Val, len(entries), what)
	for _, e := range entries {
		s.Row, s.Col, s.Val = append(s.Row, e.Row), append(s.Col, e.Col), append(s.Val, e.Val)
	}
	s.Var, s.Ptr = append(s.Var, int32(variable)), append(s.Ptr, int32(len(s.Row)))
}

// Entries yields every entry with the index of its variable.
func (s Stack) Entries(yield func(variable int, e Entry) bool) {
	for k, variable := range s.Var {
		for at := s.Ptr[k]; at < s.Ptr[k+1]; at++ {
			e := Entry{Row: s.Row[at], Col: s.Col[at]}
			if s.Val != nil {
				e.Val = s.Val[at]
			}
			if !yield(int(variable), e) {
				return
			}
		}
	}
}
