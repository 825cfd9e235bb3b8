package synthesis

import (
	"context"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/nonsmooth"
	"github.com/labrun-opt/labrun/internal/limits"
	"github.com/labrun-opt/labrun/problems/sof"
)

func parse(t *testing.T, text string) *sof.System {
	t.Helper()
	system, err := sof.ParseSystemJSON("p.json", []byte(text))
	if err != nil {
		t.Fatal(err)
	}
	return system
}

// lag has z = (x, u). Its squared norms are (1 + k²)/(a + k)² and (1 + k²)/(−2(a + k)).
func lag(a float64) string {
	return fmt.Sprintf(`{"A": %g, "B": 1, "C": 1, "B1": 1, "C1": [1, 0], "D12": [0, 1]}`, a)
}

// cart is a double integrator with z = (position, u), and one disturbance for each state.
const cart = `{"A": [[0, 1], [0, 0]], "B": [0, 1], "C": [[1, 0], [0, 1]], "B1": [[1, 0], [0, 1]], "C1": [[1, 0], [0, 0]], "D12": [0, 1]}`

func TestKnownMinima(t *testing.T) {
	for name, c := range map[string]struct {
		plant string
		Request
		norm float64
		gain []float64
	}{
		"H2":                   {lag(1), Request{Norm: H2}, math.Sqrt(1 + math.Sqrt2), []float64{-1 - math.Sqrt2}},
		"HInf":                 {lag(-1), Request{Norm: HInf}, 1 / math.Sqrt2, []float64{-1}},
		"an active bound":      {lag(1), Request{Norm: HInf, MaxGain: 3}, math.Sqrt(10) / 2, []float64{-3}},
		"an active decay rate": {lag(-1), Request{Norm: HInf, Decay: 4}, math.Sqrt(10) / 4, []float64{-3}},
		"both are slack":       {lag(-1), Request{Norm: HInf, Decay: 1.5, MaxGain: 2}, 1 / math.Sqrt2, []float64{-1}},
		"Riccati's equation":   {cart, Request{Norm: H2}, math.Sqrt(2 * math.Sqrt2), []float64{-1, -math.Sqrt2}},
	} {
		c.Starts = 3
		got := c.Minimise(t.Context(), parse(t, c.plant))
		if got.Design == nil {
			t.Fatalf("%s: no design", name)
		}
		linalg.Axpy(-1, got.Gain[0], c.gain)
		if !(math.Abs(got.Value/c.norm-1) < 1e-7 && linalg.Norm2(c.gain) < 1e-5 && got.Evidence.Error() <= 1e-6) || got.Drift.Any() {
			t.Errorf("%s: %+v with %+v, want the norm %g", name, *got.Design, got.Evidence, c.norm)
		}
	}
}

func TestInfimaThatAreNotAttained(t *testing.T) {
	for plant, want := range map[string]Drift{
		lag(1): {GainGrows: true},
		// Only u shows the integrator in z, so the least effort leaves it unstable.
		`{"A": [[0, 0], [0, -1]], "B": [1, 0], "C": [1, 0], "B1": [[1, 0], [0, 1]], "C1": [[0, 0], [0, 1]], "D12": [1, 0]}`: {PoleNearsAxis: true},
	} {
		norm := map[bool]Norm{true: HInf, false: H2}[want.GainGrows]
		if got := (Request{Norm: norm, Starts: 3}).Minimise(t.Context(), parse(t, plant)); got.Design == nil || got.Drift != want {
			t.Errorf("%s: %+v, want %+v", plant, got.Design, want)
		}
	}
}

func TestAPointOnAConstraintIsStationaryOnlyIfItIsHeldThere(t *testing.T) {
	// The norm is least at k = −1, so the first two fall as they leave their constraint.
	for _, c := range []struct {
		Request
		k          float64
		stationary bool
	}{
		{Request{MaxGain: 3}, -3 + 1e-9, false},
		{Request{Decay: 1.5}, -0.5 - 1e-9, false},
		{Request{MaxGain: 0.5}, -0.5 + 1e-9, true},
		{Request{Decay: 4}, -3 - 1e-9, true},
		{Request{Decay: 4}, -3.01, false},
	} {
		c.Norm = HInf
		m := newModel(parse(t, lag(-1)), c.Request)
		x := []float64{c.k / m.unit[0]}
		if e := nonsmooth.Examine(t.Context(), m.penalised(x), x, radii...); (e.Error() <= 1e-3) != c.stationary {
			t.Errorf("%+v: %+v", c, e)
		}
	}
}

func TestBarrierGradientsMatchDifferences(t *testing.T) {
	m := newModel(parse(t, cart), Request{Norm: HInf, Decay: 0.2, MaxGain: 5})
	for name, f := range map[string]nonsmooth.Function{"merit": m.merit(0.3), "repulsion": m.repulsion(-0.1)} {
		const h = 1e-6
		x := []float64{-2 / m.unit[0], -3 / m.unit[1]}
		_, gradient := f(x, math.Inf(1))
		for i := range x {
			above, below := slices.Clone(x), slices.Clone(x)
			above[i], below[i] = x[i]+h, x[i]-h
			high, _ := f(above, math.Inf(1))
			low, _ := f(below, math.Inf(1))
			if want := (high - low) / (2 * h); !(math.Abs(gradient[i]/want-1) < 1e-6) {
				t.Errorf("%s, entry %d: %g, but differences give %g", name, i, gradient[i], want)
			}
		}
	}
}

func TestASeedRepeatsAndAFeasibleStartIsNeverLost(t *testing.T) {
	system, request := parse(t, cart), Request{Norm: HInf, Starts: 3, Seed: 5, Gain: [][]float64{{-2, -3}}}
	if first, second := request.Minimise(t.Context(), system), request.Minimise(t.Context(), system); !reflect.DeepEqual(first, second) {
		t.Errorf("one seed gives %+v and %+v", first.Design, second.Design)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if got := request.Minimise(ctx, system); got.Design == nil || !reflect.DeepEqual(got.Gain, request.Gain) {
		t.Errorf("with no time: %+v", got.Design)
	}
}

func TestALateAnswerKeepsItsDesignAndSkipsTheExamination(t *testing.T) {
	const n = 60
	rows := make([]string, n)
	for i := range rows {
		rows[i] = fmt.Sprintf("[%s%d%s]", strings.Repeat("0, ", i), -1-i, strings.Repeat(", 0", n-1-i))
	}
	system := parse(t, fmt.Sprintf(`{"A": [%s], "B": %[2]s, "C": %[2]s, "B1": %[2]s, "C1": %[2]s}`, strings.Join(rows, ", "), rows[0]))
	ctx, cancel := limits.Begin(t.Context(), 200*time.Millisecond)
	defer cancel()
	time.Sleep(time.Second) // after which the answer is due
	if got := (Request{Norm: HInf}).Minimise(ctx, system); got.Design == nil || math.Abs(got.Value-1) > 1e-9 || !math.IsNaN(got.Evidence.Error()) {
		t.Errorf("got %+v with %+v", got.Design, got.Evidence)
	}
}

// LAPACK panics on what has overflowed.
func FuzzMinimise(f *testing.F) {
	f.Add(`{"A": [[1e99, 1e-99], [1e-300, 0]], "B": [1e99, 1e-99], "C": [1e99, 1], "B1": [1e99, 1], "C1": [1e99, 1], "D11": 1e99}`)
	f.Add(`{"A": -1e-99, "B": 1e99, "C": 1e99, "B1": 1e100, "C1": 1e100, "D12": 1e100, "D21": 1e100}`)
	f.Add(`{"A": -1e-300, "B": 1e-300, "C": 1e-300, "B1": 1e-50, "C1": 1}`)
	f.Add(`{"A": -1, "B": 0, "C": 0, "B1": 0, "C1": 0}`)
	f.Add(`{"A": -1, "B": 0, "C": 1, "B1": 1, "C1": 1}`)
	f.Add(`{"A": 0, "B": 1, "C": 1, "B1": 0, "C1": 0, "D11": 1}`)
	f.Fuzz(func(t *testing.T, text string) {
		system, err := sof.ParseSystemJSON("p.json", []byte(text))
		if err != nil || len(text) > 300 {
			return
		}
		for _, norm := range []Norm{HInf, H2} {
			if got := (Request{Norm: norm, Starts: 2}).Minimise(t.Context(), system); got.Design != nil && !(got.Stable && got.Value < math.Inf(1)) {
				t.Errorf("%s: %+v", norm, got.Design)
			}
		}
	})
}
