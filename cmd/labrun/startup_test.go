package main

import (
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"
)

// BenchmarkStartUp times whole processes that have next to nothing to do.
func BenchmarkStartUp(b *testing.B) {
	file := filepath.Join(b.TempDir(), "tiny.dat-s")
	if err := os.WriteFile(file, []byte(tiny), 0o666); err != nil {
		b.Fatal(err)
	}
	for _, args := range [][]string{{"--version"}, {"solve", file, "--json"}} {
		b.Run(args[0], func(b *testing.B) {
			best := time.Duration(math.MaxInt64)
			for b.Loop() {
				start := time.Now()
				if err := exec.Command(binary, args...).Run(); err != nil {
					b.Fatal(err)
				}
				best = min(best, time.Since(start))
			}
			b.ReportMetric(1000*best.Seconds(), "best-ms")
		})
	}
}
