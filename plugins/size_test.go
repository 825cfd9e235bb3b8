package plugins_test

import (
	"slices"
	"testing"

	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/internal/testenv"
	"github.com/labrun-opt/labrun/plugins"
	"github.com/labrun-opt/labrun/problems"
)

func TestAMatrixOfOrder3000CrossesBothWays(t *testing.T) {
	plugin, _ := start(t, self, plugins.Usual)
	specs := plugin.Specs()
	var none core.Restriction
	for _, spec := range specs {
		if spec.Name == served+"none" {
			none = must(spec.New(nil)).(core.Restriction)
		}
	}
	u := linalg.NewSym(3000)
	for i := range u.Val {
		u.Val[i] = float64(i)
	}
	sent := core.Multipliers{Matrix: []linalg.Sym{u}}
	if got := must(none.Restrict(sent, sent)); !slices.Equal(got.Matrix[0].Val, u.Val) {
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
