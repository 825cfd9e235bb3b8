package acceptance

import (
	"bytes"
	"testing"

	"github.com/labrun-opt/labrun/internal/testenv"
)

// BenchmarkAgainstIpopt reports labrun's time as a multiple of Ipopt's on the COPS problems,
// and labrun's peak memory. A failure of Ipopt would flatter labrun, so there is a second
// mean over only the problems that Ipopt solves.
func BenchmarkAgainstIpopt(b *testing.B) {
	labrun, ipopt, dir := buildLabrun(b), testenv.Program(b, "ipopt"), b.TempDir()
	var ratios, whereIpoptSolves []float64
	for _, r := range testenv.NLPs(b, "cops") {
		b.Run(r.Name, func(b *testing.B) {
			file := unpack(b, r.Path, dir)
			_, memory := solveAndRecheck(b, labrun, file)
			log := runIn(dir, ipopt, file)
			if !bytes.Contains(log, []byte("EXIT: ")) {
				b.Fatalf("Ipopt did not run: %s", log)
			}
			seconds := race(dir, []string{labrun, "solve", file, "--threads", "1"}, []string{ipopt, file})
			ratio := seconds[0] / seconds[1]
			ratios = append(ratios, ratio)
			if bytes.Contains(log, []byte("EXIT: Optimal Solution Found")) {
				whereIpoptSolves = append(whereIpoptSolves, ratio)
			} else {
				b.Log("Ipopt finds no optimum")
			}
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(seconds[0], "labrun-s")
			b.ReportMetric(seconds[1], "ipopt-s")
			b.ReportMetric(ratio, "ratio")
			b.ReportMetric(memory, "labrun-MiB")
		})
	}
	b.Run("geomean", func(b *testing.B) {
		b.ReportMetric(0, "ns/op")
		b.ReportMetric(geometricMean(ratios), "ratio")
		b.ReportMetric(geometricMean(whereIpoptSolves), "ratio-where-ipopt-solves")
	})
}
