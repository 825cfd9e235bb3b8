// Package expr evaluates scalar expressions with exact sparse first and second
// derivatives. It knows no file format.
//
// Build expressions in a [Graph], compile some of them into a [Program], and give
// each goroutine an [Evaluator] of its own.
//
// # Method
//
// Equal subexpressions are one node. A node is a junction if it is shared, is a
// whole function, or is an operand in which its operator has curvature. Between
// junctions the graph is a tree, and one reverse sweep gives the derivative of each
// junction by those directly below it. Sums and constant factors thus never couple
// their terms, which is all that partial separability asks for.
//
// Each junction then has a sparse gradient, a combination of those below it, and a
// sparse gradient of its adjoint, a combination of those above it and of its
// partners' gradients. For a variable the latter is its column of the Hessian. All
// patterns are worked out once, so that an evaluation is a fixed list of sparse
// vector updates.
//
// # Where a function is not smooth
//
// At a kink the derivative is that of the branch taken. In the chain rule an exact
// zero times anything is zero, so neither a branch not taken nor a function of
// weight zero can spread NaN.
package expr
