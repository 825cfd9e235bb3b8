package acceptance

import (
	"compress/gzip"
	"io"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"golang.org/x/sys/cpu"

	"github.com/labrun-opt/labrun/internal/testenv"
)

func buildLabrun(tb testing.TB) string {
	tb.Helper()
	binary := filepath.Join(tb.TempDir(), "labrun")
	if output, err := exec.Command("go", "build", "-o", binary, "../../cmd/labrun").CombinedOutput(); err != nil {
		tb.Fatalf("%v: %s", err, output)
	}
	return binary
}

// unpack writes a gzipped file to dir, since the peers cannot read gzip.
func unpack(tb testing.TB, path, dir string) string {
	tb.Helper()
	packed, err := os.ReadFile(path)
	if err != nil {
		tb.Fatal(err)
	}
	reader, err := gzip.NewReader(strings.NewReader(string(packed)))
	if err != nil {
		tb.Fatal(err)
	}
	text, err := io.ReadAll(reader)
	plain := filepath.Join(dir, strings.TrimSuffix(filepath.Base(path), ".gz"))
	if err != nil || os.WriteFile(plain, text, 0o600) != nil {
		tb.Fatalf("cannot unpack %s: %v", path, err)
	}
	return plain
}

// oneThread is the environment of a timed process. OpenBLAS takes a CPU newer than
// itself for one without AVX-512, so it is told to use its best kernels.
func oneThread() []string {
	env := slices.DeleteFunc(os.Environ(), func(v string) bool { return strings.HasPrefix(v, "OPENBLAS_") })
	if cpu.X86.HasAVX512 {
		env = append(env, "OPENBLAS_CORETYPE=SkylakeX")
	}
	return append(env, "OPENBLAS_NUM_THREADS=1", "OMP_NUM_THREADS=1")
}

func runIn(dir string, command ...string) []byte {
	cmd := exec.Command(command[0], command[1:]...)
	cmd.Dir, cmd.Env = dir, oneThread()
	output, _ := cmd.Output() // the callers judge the answer, not the exit code
	return output
}

// race returns the best of three times of each command, in seconds, taking turns.
func race(dir string, commands ...[]string) []float64 {
	best := slices.Repeat([]float64{math.Inf(1)}, len(commands))
	for range 3 {
		for i, command := range commands {
			began := time.Now()
			runIn(dir, command...)
			best[i] = min(best[i], time.Since(began).Seconds())
		}
	}
	return best
}

// BenchmarkAgainstCSDP reports labrun's time as a multiple of CSDP's on the paper's nine.
func BenchmarkAgainstCSDP(b *testing.B) {
	labrun, csdp, dir := buildLabrun(b), testenv.Program(b, "csdp"), b.TempDir()
	var ratios []float64
	for _, r := range papersNine(b) {
		b.Run(r.Name, func(b *testing.B) {
			file, saved := unpack(b, r.Path, dir), filepath.Join(dir, r.Name+".sol")
			ours := []string{labrun, "solve", file, "--threads", "1"}
			runIn(dir, append(ours, "--solution", saved)...)
			if worst := dimacsError(b, file, saved); !(worst <= 1e-5) {
				b.Fatalf("the DIMACS error is %.1e", worst)
			}
			seconds := race(dir, ours, []string{csdp, file})
			ratios = append(ratios, seconds[0]/seconds[1])
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(seconds[0], "labrun-s")
			b.ReportMetric(seconds[1], "csdp-s")
			b.ReportMetric(seconds[0]/seconds[1], "ratio")
		})
	}
	b.Run("geomean", func(b *testing.B) {
		b.ReportMetric(0, "ns/op")
		b.ReportMetric(geometricMean(ratios), "ratio")
	})
}
