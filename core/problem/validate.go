package problem

import (
	"errors"
	"fmt"
	"math"

	"github.com/labrun-opt/labrun/core/linalg"
)

var errStrict = errors.New("only affine blocks can have strict bounds, as others cannot be tested without calling the problem")

func (s Structure) validate() error {
	n := len(s.Start)
	switch {
	case n == 0:
		return errors.New("there are no variables: Start is empty")
	case len(s.X) != 0 && len(s.X) != n:
		return linalg.CheckLength("X", len(s.X), n)
	case s.Jacobian.Cols() != len(s.G):
		return fmt.Errorf("the Jacobian has %d columns for %d constraints", s.Jacobian.Cols(), len(s.G))
	case s.Hessian.N != 0 && s.Hessian.N != n:
		return fmt.Errorf("the Hessian has order %d for %d variables", s.Hessian.N, n)
	}
	if err := checkFinite(s.Start); err != nil {
		return fmt.Errorf("the start: %w", err)
	}
	for i, b := range s.X {
		if err := b.validate(); err != nil {
			return fmt.Errorf("%s: %w", s.VariableName(i), err)
		}
	}
	for j, b := range s.G {
		if err := b.validate(); err != nil {
			return fmt.Errorf("%s: %w", s.ConstraintName(j), err)
		}
	}
	if err := checkColumns(s.Jacobian.Ptr, s.Jacobian.Row, n, false); err != nil {
		return fmt.Errorf("the Jacobian: %w", err)
	}
	if err := checkSym(s.Hessian, false); err != nil {
		return fmt.Errorf("the Hessian: %w", err)
	}
	for k, b := range s.Blocks {
		if err := b.validate(n, s.Class); err != nil {
			return fmt.Errorf("block %d: %w", k, err)
		}
	}
	return nil
}

func (b Bound) validate() error {
	if !(b.Lower <= b.Upper) || math.IsInf(b.Lower, 1) || math.IsInf(b.Upper, -1) {
		return fmt.Errorf("the bounds [%g, %g] allow no value", b.Lower, b.Upper)
	}
	return nil
}

func (b Block) validate(variables int, class Class) error {
	switch {
	case b.Const.N < 1:
		return errors.New("its order, Const.N, must be at least 1")
	case b.Lower == b.Upper:
		return fmt.Errorf("both eigenvalue bounds are %g: write a matrix equation as scalar equalities", b.Lower)
	case b.Strict && !b.IsAffine():
		return errStrict
	case class != Nonlinear && !b.IsAffine():
		return errors.New("it has a nonlinear part, but Class promises affine constraints")
	}
	if err := b.Bound.validate(); err != nil {
		return err
	}
	if err := errors.Join(checkSym(b.Const, true), checkFinite(b.Const.Val)); err != nil {
		return fmt.Errorf("in Const: %w", err)
	}
	if err := errors.Join(checkStack(b.Linear, b.Const.N, variables),
		linalg.CheckLength("Val", len(b.Linear.Val), len(b.Linear.Row)), checkFinite(b.Linear.Val)); err != nil {
		return fmt.Errorf("in Linear: %w", err)
	}
	if err := checkStack(b.Nonlinear, b.Const.N, variables); err != nil {
		return fmt.Errorf("in Nonlinear: %w", err)
	}
	return nil
}

func checkFinite(values []float64) error {
	for i, v := range values {
		if !linalg.Finite(v) {
			return fmt.Errorf("value %d is %g", i, v)
		}
	}
	return nil
}

func storedValues(s linalg.Sym) int {
	if s.IsDense() {
		return s.N * s.N
	}
	return len(s.Row)
}

func checkMultiplier(w linalg.Sym) error {
	if w.IsFactored() {
		return linalg.CheckLength("Val", len(w.Val), w.N*w.Rank())
	}
	return checkSym(w, true)
}

func checkSym(s linalg.Sym, withValues bool) error {
	if s.IsFactored() {
		return errors.New("only a multiplier may be factored")
	}
	if withValues && len(s.Val) != storedValues(s) {
		return linalg.CheckLength("Val", len(s.Val), storedValues(s))
	}
	if s.IsDense() {
		return nil
	}
	if err := linalg.CheckLength("Ptr", len(s.Ptr), s.N+1); err != nil {
		return err
	}
	return checkColumns(s.Ptr, s.Row, s.N, true)
}

func checkOffsets(ptr []int32, total int) error {
	last := int32(0)
	for j, at := range ptr {
		if at < last || j == 0 && at != 0 {
			return fmt.Errorf("offsets must rise from 0, but Ptr[%d] is %d", j, at)
		}
		last = at
	}
	return linalg.CheckLength("Row", total, int(last))
}

func checkColumns(ptr, rows []int32, limit int, lowerTriangle bool) error {
	if err := checkOffsets(ptr, len(rows)); err != nil {
		return err
	}
	for j := 0; j+1 < len(ptr); j++ {
		least := 0
		if lowerTriangle {
			least = j
		}
		for _, i := range rows[ptr[j]:ptr[j+1]] {
			if int(i) < least || int(i) >= limit {
				return fmt.Errorf("in column %d, row %d is out of order or not in [%d, %d)", j, i, least, limit)
			}
			least = int(i) + 1
		}
	}
	return nil
}

func checkStack(s linalg.Stack, order, variables int) error {
	if len(s.Var) == 0 && len(s.Row) == 0 {
		return nil
	}
	if err := errors.Join(linalg.CheckLength("Ptr", len(s.Ptr), len(s.Var)+1),
		linalg.CheckLength("Col", len(s.Col), len(s.Row)), checkOffsets(s.Ptr, len(s.Row))); err != nil {
		return err
	}
	if s.Val != nil && len(s.Val) != len(s.Row) {
		return linalg.CheckLength("Val", len(s.Val), len(s.Row))
	}
	for k, v := range s.Var {
		if v < 0 || int(v) >= variables || k > 0 && v <= s.Var[k-1] {
			return fmt.Errorf("variable %d is out of order or not in [0, %d)", v, variables)
		}
	}
	for variable, e := range s.Entries {
		if e.Col < 0 || e.Row < e.Col || int(e.Row) >= order {
			return fmt.Errorf("entry (%d, %d) of variable %d is not in the lower triangle of order %d", e.Row, e.Col, variable, order)
		}
	}
	return nil
}
