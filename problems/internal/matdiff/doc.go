// Package matdiff differentiates scalar expressions that contain dense matrix operations:
// products, linear solves, determinants and their logarithms.
//
// # Method
//
// All that works entry by entry is left to package expr. A matrix operation cuts that
// graph: the entries of its operands are functions, called slots, and the entries of its
// result are unknowns of what follows. These and the variables are the atoms. The slots
// of all operations of one depth form a stage, which is one expr.Program, and the
// functions that the caller asked for form the last stage.
//
// Derivatives are taken one variable at a time. A forward sweep carries the derivative by
// that variable through the stages and operations, and gives a column of the Jacobian. A
// reverse sweep then carries the derivative of the adjoints back, and gives a column of
// the Hessian of the weighted sum. Each operation does its share by matrix calculus, as
// in d(A⁻¹) = −A⁻¹·dA·A⁻¹, on only those rows and columns where dA has entries. No
// derivative of an intermediate matrix is stored.
//
// A sweep visits only what the variable can reach, and never looks at a value to decide
// that. The same sweeps therefore give the sparsity patterns.
//
// The two mirror entries of a symmetric variable are one atom in two slots, so their
// derivatives add up, which is Theorem 5 of the PENLAB paper.
package matdiff
