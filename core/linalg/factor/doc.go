// Package factor solves symmetric linear systems by Cholesky and LDLᵀ factorisations.
// Each takes a dense or a sparse matrix, and factors a sparse one as dense if its
// factor would be nearly full. A sparse pattern is analysed once and kept until another
// comes. Buffers are kept too, so repeated calls allocate nothing.
package factor
