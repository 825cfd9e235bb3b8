package expr

// op is what a node does: one of the following, a Unary or a Binary.
type op uint8

const (
	opLeaf op = iota
	opSum
	opSquare // of an operand whose scale is 1, as are those of Mul
	opIf
	firstUnary
	firstBinary op = 64
)

// curvature is a set of second derivatives by the operands a and b.
type curvature uint8

const (
	curvedAA curvature = 1 << iota
	curvedAB
	curvedBB
)

// curvature returns the second derivatives that are not zero everywhere.
func (o op) curvature() curvature {
	switch o {
	case opLeaf, opSum, opIf, op(Abs), op(Min), op(Max), op(Mod):
		return 0
	case op(Mul):
		return curvedAB
	case op(Div):
		return curvedAB | curvedBB
	case op(Pow), op(Atan2):
		return curvedAA | curvedAB | curvedBB
	}
	if o.isStep() {
		return 0
	}
	return curvedAA
}

// isStep reports whether the operator is piecewise constant.
func (o op) isStep() bool {
	return op(Floor) <= o && o <= op(Not) || o >= op(Less)
}

// times is the product of the chain rule, in which zero beats infinity and NaN.
func times(a, b float64) float64 {
	if product := a * b; product == product || a != 0 && b != 0 {
		return product
	}
	return 0
}
