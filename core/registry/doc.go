// Package registry describes components: the slot each one fills, and its options.
// The one description drives validation, listings and the reference manual.
package registry
