package ampl

import (
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/labrun-opt/labrun/core/problem"
)

// BenchmarkCOPS times each kind of evaluation at a new point, so that Gradients
// includes Values, and Hessian both.
func BenchmarkCOPS(b *testing.B) {
	for _, path := range must(filepath.Glob(filepath.Join(sharedFile(b, "cops"), "*.nl.gz"))) {
		b.Run(strings.TrimSuffix(filepath.Base(path), ".nl.gz"), func(b *testing.B) {
			b.Run("Open", func(b *testing.B) {
				b.ReportAllocs()
				for b.Loop() {
					must(Open(path))
				}
			})
			c := openChecked(b, path)
			x, w := slices.Clone(c.Start), problem.Weights{F: 1, G: slices.Repeat([]float64{1}, len(c.G))}
			for j := range x {
				x[j] += 1e-6 * float64(1+j%7) // zeros would skip work
			}
			must(c.Values(x))
			run := func(name string, evaluate func()) {
				b.Run(name, func(b *testing.B) {
					for step := 1e-9; b.Loop(); step = -step {
						x[0] += step
						evaluate()
					}
				})
			}
			run("Values", func() { must(c.Values(x)) })
			run("Gradients", func() { must(c.Gradients(x)) })
			run("Hessian", func() { must(c.Hessian(x, w)) })
		})
	}
}
