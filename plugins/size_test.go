package plugins_test

import (
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/registry"
	"github.com/labrun-opt/labrun/internal/testenv"
	"github.com/labrun-opt/labrun/plugins"
	"github.com/labrun-opt/labrun/problems"
)

func TestAMatrixOfOrder3000CrossesBothWays(t *testing.T) {
	plugin, _ := start(t, self, plugins.Usual)
	specs := plugin.Specs()
	wantUnchanged(t, specs[slices.IndexFunc(specs, func(s registry.Spec) bool { return s.Name == served+"none" })], 3000)
}

func TestLargeArraysReachPythonWithAndWithoutSharedMemory(t *testing.T) {
	python := testenv.Python(t, "grpc", "numpy")
	t.Setenv("PYTHONPATH", "python")
	t.Setenv("PYTHONDONTWRITEBYTECODE", "1")
	for name, order := range map[string]int{"shared": 3000, "inline": 800} { // 725 is past gRPC's own limit
		t.Run(name, func(t *testing.T) {
			wrapper := filepath.Join(t.TempDir(), "wrapper")
			script := "#!" + testenv.Program(t, "sh") + "\nexec '" + python + "' python/starters/restriction.py"
			if name == "inline" {
				script += " 3<&- 4<&-"
			}
			if err := os.WriteFile(wrapper, []byte(script), 0o777); err != nil {
				t.Fatal(err)
			}
			plugin, _ := start(t, wrapper, plugins.Usual)
			wantUnchanged(t, plugin.Specs()[0], order)
		})
	}
}

// wantUnchanged sends a matrix through a restriction that has no cause to change it.
func wantUnchanged(t *testing.T, restriction registry.Spec, order int) {
	u := linalg.NewSym(order)
	for i := range u.Val {
		u.Val[i] = float64((i/order + 1) * (i%order + 1))
	}
	sent := core.Multipliers{Matrix: []linalg.Sym{u}}
	if got := must(must(restriction.New(nil)).(core.Restriction).Restrict(sent, sent)); !slices.Equal(got.Matrix[0].Val, u.Val) {
		t.Error("it came back changed")
	}
}

// BenchmarkOverhead reports the time with a component served over that with it in process.
// The two take turns, and each is represented by its least time, which noise affects least.
func BenchmarkOverhead(b *testing.B) {
	_, catalog := start(b, self, plugins.Usual)
	for _, name := range []string{"theta3", "maxG11"} {
		p := must(problems.Open(testenv.Shared(b, "data", "sdp", "sdplib", name+".dat-s.gz")))
		for _, setting := range []string{"penalty=log", "linesearch=exact", "matrix_penalty=reciprocal", "linsolve=auto"} {
			local, remote := servedPipeline(setting)
			b.Run(name+"/"+setting, func(b *testing.B) {
				var seconds [2][]float64
				for b.Loop() {
					for i, settings := range [][]string{local, remote} {
						got := solve(b.Context(), catalog, p, append(settings, "method=multiplier")...)
						if got.Status != core.Optimal {
							b.Fatal(got.Status, got.err)
						}
						seconds[i] = append(seconds[i], got.Seconds)
					}
				}
				b.ReportMetric(slices.Min(seconds[1])/slices.Min(seconds[0]), "served/local")
			})
		}
	}
}
