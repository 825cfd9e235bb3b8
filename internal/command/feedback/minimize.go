package feedback

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/labrun-opt/labrun/components"
	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/nonsmooth"
	"github.com/labrun-opt/labrun/internal/command/feedback/synthesis"
	"github.com/labrun-opt/labrun/internal/command/record"
	"github.com/labrun-opt/labrun/internal/command/solve"
	"github.com/labrun-opt/labrun/problems/sof"
)

// atDecay is the share of the decay rate within which a pole is on its line. Rounding errors keep poles that meet about so far from it.
const atDecay = 0.01

// Minimum is the outcome of a minimisation. Without a Design, its Outcome tells how the search for a stable loop ended.
type Minimum struct {
	Outcome
	Design *synthesis.Design
	Norm   synthesis.Norm
}

// Minimize looks for the gain of least norm, with a Frobenius norm of at most maxGain unless that is 0.
// The solver runs only if no start becomes feasible without it. No Starts means the default effort.
// An outcome with no status means that nothing ran. Otherwise it is valid even with an error.
func (r Request) Minimize(ctx context.Context, catalog *components.Catalog, system *sof.System, norm synthesis.Norm, maxGain float64) (Minimum, error) {
	ctx, cancel, err := r.prepare(ctx, system.Plant)
	defer cancel()
	if err != nil {
		return Minimum{}, err
	}
	began, m := time.Now(), Minimum{Norm: norm}
	request := synthesis.Request{Norm: norm, Decay: r.Decay, MaxGain: maxGain, Gain: r.Gain, Starts: r.Starts, Seed: r.Seed}
	if !r.Quiet && r.Log != nil {
		request.AfterStart = r.logStart
	}
	request.Stabilise = func() [][]float64 {
		search := r
		search.Solution = ""
		if m.Outcome, err = search.search(ctx, catalog, system.Plant); !m.Loop.Stable {
			return nil
		}
		return m.Loop.Gain
	}
	result := request.Minimise(ctx, system)
	switch m.Design = result.Design; {
	case m.Design != nil:
		m.describe(result.Evidence, ctx.Err())
	case m.Status == "":
		return Minimum{}, err
	default:
		m.fail(ctx.Err(), maxGain)
	}
	own := record.Counters{}
	for _, name := range record.Counts {
		own[name] = 0
	}
	own["evaluations"] = record.Number(result.Evaluations)
	m.AddEffort(record.Record{Counters: own})
	m.Starts, m.OuterIterations = result.Tried, result.Steps
	if norm == synthesis.H2 && max(linalg.NormInf(system.D11.Data), linalg.NormInf(system.D21.Data)) > 0 {
		m.Warnings = append(m.Warnings, "The H2 norm takes D11 and D21 as zero, and in this plant they are not.")
	}
	m.Seconds = record.Number(time.Since(began).Seconds())
	return m, errors.Join(err, m.save(r.Solution))
}

func (r Request) logStart(start, steps int, d *synthesis.Design, best bool) {
	// A log that cannot be written fails again at the summary, where that is reported.
	if start == 1 {
		_, _ = fmt.Fprintf(r.Log, "%5s %6s %16s %11s %10s\n", "start", "steps", "norm", "abscissa", "gain")
	}
	line := "   no feasible gain"
	if d != nil {
		line = fmt.Sprintf("%16.9g %11.3e %10.3e", d.Value, d.Abscissa, d.Size)
	}
	if best {
		line += "  best so far"
	}
	_, _ = fmt.Fprintf(r.Log, "%5d %6d %s\n", start, steps, line)
}

// describe fills in the record of a design.
func (m *Minimum) describe(e nonsmooth.Evidence, cut error) {
	d, searched := m.Design, m.Record
	m.Outcome = Outcome{Loop: d.Loop, Form: Auto, Rounds: m.Rounds}
	m.Record = record.Record{
		Objective: record.Number(d.Value), KKTError: record.Number(e.Error()), Method: "bfgs", Components: map[string]any{},
		Errors:      record.Errors{Stationarity: record.Number(e.Slope), Complementarity: record.Number(e.Radius), Gap: record.Number(e.Decrease)},
		NewtonSteps: searched.NewtonSteps, Counters: searched.Counters, Timings: searched.Timings,
	}
	m.setPoint()
	m.Warnings = d.Drift.Warnings()
	switch kkt := float64(m.KKTError); {
	case cut != nil:
		m.Status, m.Message = core.TimeLimit, whyCut(cut)
	case d.Drift.Any() && kkt <= core.InaccurateError:
		m.Status, m.Message = core.Inaccurate, "the infimum seems not to be attained"
	case d.Drift.Any():
		m.Status, m.Message = core.Stalled, "the infimum seems not to be attained"
	case kkt <= synthesis.Tolerance:
		m.Status, m.Message = core.Optimal, "the best gain is a stationary point of the norm; a lower one may lie elsewhere"
	case kkt <= core.InaccurateError:
		m.Status, m.Message = core.Inaccurate, "the best gain is nearly a stationary point of the norm"
	default:
		m.Status, m.Message = core.Stalled, "the best gain could not be shown to be a stationary point of the norm"
	}
	if cut == nil && !d.Drift.Any() && m.Status != core.Optimal && d.Decay > 0 && d.Abscissa > -(1+atDecay)*d.Decay {
		m.Warnings = append(m.Warnings, "The decay rate limits the norm. Poles then tend to meet on its line, where even a minimum may fail the test of stationarity.")
	}
	if d.Doubt > synthesis.Tolerance*d.Value {
		m.Warnings = append(m.Warnings, fmt.Sprintf("Rounding errors leave the norm uncertain by about %.1e.", d.Doubt))
	}
}

// fail keeps the verdict of the search for a stable loop, unless that succeeded with a gain that is of no use.
func (m *Minimum) fail(cut error, maxGain float64) {
	blank := record.Failure("")
	m.Objective, m.KKTError, m.Errors = blank.Objective, blank.KKTError, blank.Errors
	switch {
	case !m.Loop.Stable || m.Status == core.Failed:
	case cut != nil:
		m.Status, m.Message = core.TimeLimit, whyCut(cut)
	case maxGain > 0 && gainSize(m.Loop) > maxGain:
		m.Status, m.Message = core.Stalled, fmt.Sprintf("the only stable loop found has a gain of size %.6g, above the bound; that does not prove that there is no other", gainSize(m.Loop))
	default:
		m.Status, m.Message = core.Stalled, "the loop is stable, but its norm overflows"
	}
}

func gainSize(l sof.Loop) (size float64) {
	for _, row := range l.Gain {
		size = math.Hypot(size, linalg.Norm2(row))
	}
	return size
}

// Summary describes the result in a few lines for a person.
func (m Minimum) Summary() string {
	var b strings.Builder
	b.WriteString(solve.StatusLines(m.Status, "", m.Message))
	if d := m.Design; d != nil {
		fmt.Fprintf(&b, "%-10s %.10g", string(m.Norm)+" norm", d.Value)
		if math.IsInf(d.Frequency, 0) {
			b.WriteString(", at infinite frequency")
		} else if m.Norm == synthesis.HInf {
			fmt.Fprintf(&b, ", at the frequency %.6g", d.Frequency)
		}
		fmt.Fprintf(&b, "\nkkt error  %.2e\ngain size  %.6g\n", m.KKTError, d.Size)
	}
	fmt.Fprintf(&b, "search     ended in start %d: %d BFGS steps, %.3f s\n", m.Starts, m.OuterIterations, m.Seconds)
	for _, warning := range m.Warnings {
		fmt.Fprintf(&b, "warning    %s\n", warning)
	}
	return b.String() + m.Loop.String()
}

// Members returns what "labrun sof --minimize --json" adds to the record.
func (m Minimum) Members() map[string]any {
	members := m.Outcome.Members()
	members["minimize"], members["norm"], members["gain_norm"] = m.Norm, m.Objective, record.Number(gainSize(m.Loop))
	members["peak_frequency"], members["unattained"] = nil, false
	if d := m.Design; d != nil {
		members["peak_frequency"], members["unattained"] = record.Number(d.Frequency), d.Drift.Any()
	}
	return members
}
