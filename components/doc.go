// Package components assembles solvers from named parts. A Catalog lists the parts,
// a Config asks for some of them on top of a preset, and a Selection is what that
// comes to for one problem. Solve does all three in one call.
//
// The parts themselves are in the sub-packages, and docs/components.md lists them.
package components
