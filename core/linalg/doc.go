// Package linalg holds the matrix types that components exchange and the tuned
// kernels that work on them. Dense storage is by rows. A kernel panics when the
// shapes of its arguments do not fit, as that is a mistake in the calling code.
package linalg
