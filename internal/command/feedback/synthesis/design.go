package synthesis

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/internal/command/feedback/norm"
	"github.com/labrun-opt/labrun/problems/sof"
)

// Design is a gain that meets the constraints, with its norm recomputed from the system as it was given.
type Design struct {
	sof.Loop
	Value     float64 // the norm
	Doubt     float64 // by how much computations with other rounding errors differ
	Frequency float64 // at which an H∞ norm is reached; it may be infinite
	Size      float64 // the Frobenius norm of the gain
	Drift     Drift

	x     []float64
	early *Design // where its start was at the end of the rough stage; it may be nil
}

// beats compares norms at the upper ends of their doubts, so that rounding errors win nothing. nil is the worst design.
func (d *Design) beats(other *Design) bool {
	return d != nil && (other == nil || d.Value+d.Doubt < other.Value+other.Doubt)
}

// matches also holds for a design that is worse by no more than the error of a norm.
func (d *Design) matches(other *Design) bool {
	return d.beats(other) || d != nil && d.Value+d.Doubt <= (other.Value+other.Doubt)*(1+1e-9)
}

func (s *search) loop(x []float64) sof.Loop {
	loop, _ := s.system.Plant.Close(slices.Collect(slices.Chunk(s.gain(x), s.plant.C.Rows)), s.Decay) // a refused gain is not Stable
	return loop
}

func (s *search) feasible(x []float64) bool { return s.load(x) <= 1 && s.loop(x).Stable }

// twin is the dual of a model with the last bits of its entries changed. It has the same norms but for rounding errors.
type twin struct {
	norm.Plant
	norm.Channel
}

func (m *model) twin(seed uint64) (t twin) {
	random := rand.New(rand.NewPCG(seed, 0))
	t.Plant, t.Channel = norm.Dual(m.plant, m.channel)
	for _, matrix := range []linalg.Matrix{t.A, t.B, t.C, t.B1, t.C1, t.D11, t.D12, t.D21} {
		for i := range matrix.Data {
			matrix.Data[i] *= 1 + 2*linalg.Roundoff*float64(random.IntN(3)-1)
		}
	}
	return t
}

// judge returns nil unless a gain is feasible beyond rounding errors and has a finite norm.
func (s *search) judge(x []float64) *Design {
	d := &Design{Loop: s.loop(x), Size: linalg.Norm2(s.gain(x)), x: x}
	if !d.Stable || s.load(x) > 1 {
		return nil
	}
	peak := s.Norm.of(s.Norm.Transfer(s.system, d.Gain))
	d.Value, d.Frequency = peak.Gain, peak.Frequency
	k := linalg.NewMatrix(s.plant.C.Rows, s.plant.B.Cols)
	linalg.Transpose(s.matrix(x), k)
	for _, twin := range s.twins {
		loop := twin.Close(k)
		if loop == nil {
			return nil
		}
		d.Doubt = max(d.Doubt, math.Abs(s.Norm.of(loop.Through(twin.Channel)).Gain-d.Value))
	}
	if !(d.Doubt < math.Inf(1)) {
		return nil
	}
	return d
}

func (n Norm) of(g *norm.Transfer) norm.Peak {
	switch {
	case g == nil || g.Abscissa >= 0:
		return norm.Peak{Gain: math.Inf(1)}
	case n == H2:
		value, _ := g.H2(0)
		return norm.Peak{Gain: value, Frequency: math.NaN()}
	}
	response := g.Response()
	return response.Sweep(response.HInf(math.Inf(1)))
}

// lastSound returns the design at the end of a path. If rounding errors cloud that, it
// steps back ever further, and returns the best that it meets. Once ctx has ended, the first will do.
func (s *search) lastSound(ctx context.Context, path [][]float64) (best *Design) {
	for back := 1; back <= len(path) && (best == nil || ctx.Err() == nil); back += (back + 1) / 2 {
		d := s.judge(path[len(path)-back])
		if d.beats(best) {
			best = d
		}
		if d != nil && d.Doubt <= 1e-6*d.Value {
			break
		}
	}
	return best
}
