//go:build !amd64 && !arm64

package kernel

// Best returns the fastest path that this processor can run.
func Best() Path { return Portable }

// Run carries out the operation.
func (s *Strip) Run() { stripPortable(s) }
