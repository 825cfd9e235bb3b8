package matdiff

import (
	"math"
	"slices"

	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/problems/expr"
)

// Evaluator is the workspace in which one goroutine evaluates a Program. It keeps the
// values of the latest point. A result lasts until the next call.
type Evaluator struct {
	*Program
	evaluated bool

	scalar     []*expr.Evaluator // by stage
	points     [][]float64       // by stage: the values of its atoms
	rules      []rule            // by site
	ports      []*ports          // by site
	atomValues []float64
	slotValues []float64
}

// NewEvaluator returns a workspace for values. Derivatives has one for derivatives too.
func (p *Program) NewEvaluator() *Evaluator {
	e := &Evaluator{Program: p, atomValues: make([]float64, len(p.atoms)), slotValues: make([]float64, len(p.slots))}
	for _, s := range p.stages {
		e.scalar, e.points = append(e.scalar, s.NewEvaluator()), append(e.points, make([]float64, len(s.atoms)))
	}
	work := new(scratch)
	for _, s := range p.sites {
		all := &ports{scratch: work, y: port{value: linalg.NewMatrix(s.rows, s.cols), places: s.atoms}}
		for k, m := range s.operands {
			*all.operand(k) = port{value: m.Constants(), places: s.slots[k]}
		}
		e.ports, e.rules = append(e.ports, all), append(e.rules, newRule(s.kind, all))
	}
	return e
}

// Constants returns the matrix with zeros in place of the entries that vary.
func (m Matrix) Constants() linalg.Matrix {
	dense := linalg.NewMatrix(m.Rows, m.Cols)
	for _, e := range m.Entries {
		dense.Row(int(e.Row))[e.Col], _ = e.Constant()
	}
	return dense
}

// Values returns the value of each function, or NaN where it is undefined or infinite.
func (e *Evaluator) Values(x []float64) []float64 {
	point := e.atomValues[:e.variables]
	if !e.evaluated || !slices.Equal(point, x) {
		copy(point, x)
		for k := range slices.Backward(e.stages) {
			e.evaluateStage(k)
		}
		e.evaluated = true
	}
	return e.slotValues[:e.functions:e.functions]
}

func (e *Evaluator) evaluateStage(k int) {
	s := e.stages[k]
	for j, atom := range s.atoms {
		e.points[k][j] = e.atomValues[atom]
	}
	copy(e.slotValues[s.slots.from:], e.scalar[k].Values(e.points[k]))
	for at := s.sites.from; at < s.sites.to; at++ {
		all := e.ports[at]
		gather(all.a.value.Data, all.a.places, e.slotValues)
		gather(all.b.value.Data, all.b.places, e.slotValues)
		if !e.rules[at].evaluate() {
			for i := range all.y.value.Data {
				all.y.value.Data[i] = math.NaN()
			}
		}
		scatter(e.atomValues, all.y.places, all.y.value.Data)
	}
}

// gather sets dst[i] to src[places[i]], except where the place is constant.
func gather(dst []float64, places []int32, src []float64) {
	for i, place := range places {
		if place != constant {
			dst[i] = src[place]
		}
	}
}

// scatter is the reverse of gather.
func scatter(dst []float64, places []int32, src []float64) {
	for i, place := range places {
		if place != constant {
			dst[place] = src[i]
		}
	}
}
