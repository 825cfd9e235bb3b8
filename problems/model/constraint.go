package model

import (
	"cmp"
	"errors"
	"fmt"
)

// Constraint relates two expressions.
type Constraint struct {
	left, right *Expr
	relation    relation
	strict      bool
	auxiliary   bool // it bounds an atom, and is not the user's

	// Require sets the rest.
	label string
	place Place
	// difference is the larger side minus the smaller. An entrywise constraint has it only
	// if it may be a symmetric matrix.
	difference *Expr
	rows, cols int

	// A complex constraint is restated in real numbers, with twice the rows. A semidefinite one is embedded. The sides
	// of an equality are stacked, and its difference is embedded.
	complex bool
	// residual is the stacked difference of a complex equality. Compile finds its vanishing entries, which ask for nothing.
	residual  *Expr
	vanishing map[position]bool

	slope float64 // if not 0, a product was replaced by a mean, of which it is this derivative at the bound
}

type relation string

const (
	equal    relation = "=="
	atMost   relation = "<="
	atLeast  relation = ">="
	precedes relation = "<<"
	succeeds relation = ">>"
)

func (r relation) isSemidefinite() bool { return r == precedes || r == succeeds }

// Equal asks for a = b in every entry.
func (a *Expr) Equal(b *Expr) Constraint { return Constraint{left: a, right: b, relation: equal} }

// AtMost asks for a ≤ b in every entry.
func (a *Expr) AtMost(b *Expr) Constraint { return Constraint{left: a, right: b, relation: atMost} }

// AtLeast asks for a ≥ b in every entry.
func (a *Expr) AtLeast(b *Expr) Constraint { return Constraint{left: a, right: b, relation: atLeast} }

// Precedes asks that b − a be symmetric and positive semidefinite. A scalar stands for
// that multiple of the identity.
func (a *Expr) Precedes(b *Expr) Constraint { return Constraint{left: a, right: b, relation: precedes} }

// Succeeds is Precedes with the sides exchanged.
func (a *Expr) Succeeds(b *Expr) Constraint { return Constraint{left: a, right: b, relation: succeeds} }

// Strict returns the constraint with the promise that no function is evaluated outside it
// or on its boundary. It must bound variables by constants, or be semidefinite and affine.
func (c Constraint) Strict() Constraint {
	c.strict = true
	return c
}

// Require adds a constraint. A solution shows its multiplier under the label, unless that
// is empty. Constraints with one label form a family.
func (m *Model) Require(label string, c Constraint) {
	c.label, c.place = label, m.place
	m.fail(cmp.Or(m.own(c.left), m.own(c.right)))
	if m.err == nil {
		m.add(c)
	}
}

// add takes a constraint whose sides are sound.
func (m *Model) add(c Constraint) {
	var err error
	if c.relation != equal && (!c.relation.isSemidefinite() || c.left.isScalar() && c.right.isScalar()) {
		side := fmt.Sprintf("each side of %q", c.relation)
		c.left, c.right = c.left.asReal(side), c.right.asReal(side)
		err = cmp.Or(c.left.err, c.right.err)
	}
	if err == nil && c.relation.isSemidefinite() && m.boundsVariable(c) {
		c.relation = c.relation[:1] + "=" // a solver moves the start inside a strict bound of this kind
	}
	if err == nil && c.relation.isSemidefinite() {
		err = c.prepareSemidefinite()
	} else if err == nil {
		err = c.prepareEntrywise()
	}
	if err == nil {
		err = m.usage.add(c.usage())
	}
	if m.fail(err); err == nil {
		m.constraints = append(m.constraints, c)
	}
}

func (c *Constraint) usage() (u usage) {
	fills := func(a *Expr) bool { return a.isScalar() && a.Stored() > 0 }
	u.constraintEntries = max(c.left.Stored(), c.right.Stored(), c.rows)
	if !c.relation.isSemidefinite() && (fills(c.left) || fills(c.right)) {
		u.constraintEntries = c.rows * c.cols
	}
	if c.label != "" {
		u.shown = c.rows * c.cols
	}
	return u
}

// boundsVariable reports whether the sides are one unknown and one number.
func (m *Model) boundsVariable(c Constraint) bool {
	if c.left.IsConstant() {
		c.left, c.right = c.right, c.left
	}
	_, isVariable := m.graph.VariableOf(c.left.at(0, 0))
	return isVariable && c.left.isScalar() && c.right.isScalar() && c.right.IsConstant()
}

func (c *Constraint) prepareEntrywise() error {
	p, err := pairUp(string(c.relation), c.left, c.right)
	if err != nil {
		return err
	}
	if c.strict && c.relation == equal {
		return errors.New("an equality cannot be strict")
	}
	if c.complex = c.left.IsComplex() || c.right.IsComplex(); c.complex {
		return c.splitEquality()
	}
	if c.rows, c.cols = p.rows, p.cols; p.rows == p.cols && p.rows > 1 {
		c.difference = c.left.Sub(c.right)
		return c.difference.err
	}
	return nil
}

func (c *Constraint) splitEquality() error {
	difference := c.left.Sub(c.right)
	c.left, c.right = c.left.spread(difference).stacked(), c.right.spread(difference).stacked()
	c.residual = c.left.Sub(c.right)
	if c.rows, c.cols = c.residual.Size(); c.rows == 2*c.cols && c.cols > 1 {
		c.difference = difference.realEmbedding()
		return c.difference.err
	}
	return cmp.Or(difference.err, c.residual.err)
}

// mirror returns the entry that says the same as another in a symmetric or Hermitian constraint, and the sign between them.
func (c *Constraint) mirror(at position) (position, float64) {
	if n := int32(c.cols); at.row >= n {
		return position{at.col + n, at.row - n}, -1
	}
	return position{at.col, at.row}, 1
}

func (c *Constraint) prepareSemidefinite() error {
	symbol := `"` + string(c.relation) + `"`
	if !c.left.isSquare() || !c.right.isSquare() {
		return fmt.Errorf("%s compares square matrices, not %s and %s", symbol, c.left.shape(), c.right.shape())
	}
	small, large := c.ordered()
	switch {
	case small.hasShapeOf(large):
	case small.isScalar():
		small = small.Mul(Eye(large.matrix.Rows))
	case large.isScalar():
		large = large.Mul(Eye(small.matrix.Rows))
	default:
		return mismatch(symbol, c.left, c.right).err
	}
	difference := large.Sub(small)
	c.difference, c.complex = difference.embedded(), difference.IsComplex()
	c.rows, c.cols = c.difference.Size()
	return c.difference.err
}

// ordered returns the sides of an inequality with the smaller first, and those of an
// equality as they were written.
func (c *Constraint) ordered() (small, large *Expr) {
	if c.relation == atLeast || c.relation == succeeds {
		return c.right, c.left
	}
	return c.left, c.right
}

// name is what messages call constraint number k.
func (c *Constraint) name(k int) string {
	switch {
	case c.label != "":
		return c.label
	case c.place.Line > 0:
		return fmt.Sprintf("line %d", c.place.Line)
	}
	return fmt.Sprintf("number %d", k+1)
}

// entryName is what messages call an entry of an entrywise constraint.
func (c *Constraint) entryName(k int, at position) string {
	if !c.complex {
		return entryName(c.name(k), c.rows, c.cols, at)
	}
	rows := int32(c.rows / 2)
	return partName(entryName(c.name(k), int(rows), c.cols, position{at.row % rows, at.col}), at.row >= rows)
}

func (c *Constraint) errorf(k int, format string, args ...any) *Error {
	subject := "the constraint"
	if c.label != "" || c.place.Line == 0 {
		subject = "constraint " + c.name(k)
	}
	return errorAt(c.place, "%s %s", subject, fmt.Sprintf(format, args...))
}
