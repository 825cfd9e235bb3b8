// Package evaluate gives a solver in another program the functions of a problem, as lines of JSON.
// docs/experiments.md describes them.
package evaluate

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/problem"
	"github.com/labrun-opt/labrun/internal/command/record"
)

// mostValues bounds the length of a reply, in which every matrix is dense.
const mostValues = 20_000_000

// vector is written as a slice of record.Number would be, but faster.
type vector []float64

// MarshalJSON implements json.Marshaler.
func (v vector) MarshalJSON() ([]byte, error) {
	text := []byte("[")
	for _, value := range v {
		text = record.AppendElement(text, value, -1)
	}
	return append(text, ']'), nil
}

type bound struct {
	Lower  record.Number `json:"lower"`
	Upper  record.Number `json:"upper"`
	Strict bool          `json:"strict"`
	Order  int           `json:"order,omitempty"`
}

type pattern struct {
	Rows []int `json:"rows"`
	Cols []int `json:"cols"`
}

type description struct {
	Start       vector   `json:"start"`
	Maximize    bool     `json:"maximize"`
	Variables   []bound  `json:"variables"`
	Constraints []bound  `json:"constraints"`
	Blocks      []bound  `json:"blocks"`
	Jacobian    pattern  `json:"jacobian"`
	Hessian     *pattern `json:"hessian"`
}

type request struct {
	X       []record.Number `json:"x"`
	Weights []record.Number `json:"weights"`
}

type reply struct {
	Objective record.Number `json:"objective"`
	Values    vector        `json:"values"`
	Gradient  vector        `json:"gradient"`
	Jacobian  vector        `json:"jacobian"`
	Hessian   vector        `json:"hessian,omitzero"`
}

// functions are the scalar constraints of a problem, followed by the entries of its blocks.
type functions struct {
	*problem.Checked
	first []int // the index of each block's first entry, and then the number of all
}

// Serve describes p, and then answers requests until in ends.
func Serve(p problem.Problem, in io.Reader, out io.Writer) error {
	checked, err := problem.Check(p)
	if err != nil {
		return err
	}
	f := functions{checked, []int{len(checked.G)}}
	for _, b := range checked.Blocks {
		f.first = append(f.first, f.count()+b.Const.N*b.Const.N)
	}
	if f.count() > mostValues {
		return fmt.Errorf("its constraints have %d entries; the limit is %d", f.count(), mostValues)
	}
	requests, replies := json.NewDecoder(in), json.NewEncoder(out)
	requests.DisallowUnknownFields()
	err = replies.Encode(f.describe())
	for number := 1; err == nil; number++ {
		var r request
		var answer reply
		if err = requests.Decode(&r); errors.Is(err, io.EOF) {
			return nil
		} else if err == nil {
			answer, err = f.answer(r)
		}
		if err != nil {
			return fmt.Errorf("request %d: %w", number, err)
		}
		err = replies.Encode(answer)
	}
	return err
}

func (f functions) count() int { return f.first[len(f.first)-1] }

func (f functions) describe() description {
	state := func(b problem.Bound, order int) bound {
		return bound{record.Number(b.Lower), record.Number(b.Upper), b.Strict, order}
	}
	d := description{Start: f.Start, Maximize: f.Maximize, Constraints: []bound{}, Blocks: []bound{}, Jacobian: pattern{[]int{}, []int{}}}
	d.Variables = slices.Repeat([]bound{state(problem.Free(), 0)}, len(f.Start))
	for i, b := range f.X {
		d.Variables[i] = state(b, 0)
	}
	for _, b := range f.G {
		d.Constraints = append(d.Constraints, state(b, 0))
	}
	for _, b := range f.Blocks {
		d.Blocks = append(d.Blocks, state(b.Bound, b.Const.N))
	}
	f.eachDerivative(problem.Gradients{G: make([]float64, len(f.Jacobian.Row)), Blocks: make([][]float64, len(f.Blocks))}, func(row, col int, _ float64) {
		d.Jacobian.Rows, d.Jacobian.Cols = append(d.Jacobian.Rows, row), append(d.Jacobian.Cols, col)
	})
	if !f.NoHessian {
		d.Hessian = &pattern{[]int{}, []int{}}
		for e := range f.hessianWith(nil).Entries {
			d.Hessian.Rows, d.Hessian.Cols = append(d.Hessian.Rows, int(e.Row)), append(d.Hessian.Cols, int(e.Col))
		}
	}
	return d
}

// hessianWith fills the pattern of the Hessian, with zeros if there are no values.
func (f functions) hessianWith(values []float64) linalg.Sym {
	h := f.Structure.Hessian
	if h.Val = values; values == nil && h.IsDense() {
		return linalg.NewSym(h.N)
	} else if values == nil {
		h.Val = make([]float64, len(h.Row))
	}
	return h
}

// eachPlace calls use with the indices of an entry of block k and of its mirror image.
func (f functions) eachPlace(k int, e linalg.Entry, use func(index int)) {
	n, row, col := f.Blocks[k].Const.N, int(e.Row), int(e.Col)
	if use(f.first[k] + row*n + col); row != col {
		use(f.first[k] + col*n + row)
	}
}

func (f functions) eachDerivative(g problem.Gradients, use func(function, variable int, value float64)) {
	jacobian := f.Jacobian
	jacobian.Val = g.G
	for j := range f.G {
		variables, values := jacobian.Column(j)
		for at, variable := range variables {
			use(j, int(variable), values[at])
		}
	}
	for k, b := range f.Blocks {
		if !b.IsAffine() {
			b.Nonlinear.Val = g.Blocks[k]
		}
		for _, part := range []linalg.Stack{b.Linear, b.Nonlinear} {
			for variable, e := range part.Entries {
				f.eachPlace(k, e, func(index int) { use(index, variable, e.Val) })
			}
		}
	}
}

func (f functions) answer(r request) (answer reply, err error) {
	x, err := finite("x", r.X, len(f.Start))
	if err != nil {
		return answer, err
	}
	if answer.Objective, answer.Values, err = f.values(x); err != nil {
		return answer, err
	}
	gradients, err := f.Gradients(x)
	if err != nil {
		return answer, err
	}
	answer.Gradient = slices.Clone(gradients.F)
	f.eachDerivative(gradients, func(_, _ int, value float64) { answer.Jacobian = append(answer.Jacobian, value) })
	if r.Weights != nil {
		answer.Hessian, err = f.hessian(x, r.Weights)
	}
	return answer, err
}

func (f functions) values(x []float64) (objective record.Number, all vector, err error) {
	v, err := f.Values(x)
	if err != nil {
		return 0, nil, err
	}
	all = make(vector, f.count())
	copy(all, v.G)
	for k, b := range f.Blocks {
		add := func(e linalg.Entry, factor float64) {
			f.eachPlace(k, e, func(index int) { all[index] += factor * e.Val })
		}
		for e := range b.Const.Entries {
			add(e, 1)
		}
		for variable, e := range b.Linear.Entries {
			add(e, x[variable])
		}
		if !b.IsAffine() {
			for e := range v.Blocks[k].Entries {
				add(e, 1)
			}
		}
	}
	return record.Number(v.F), all, nil
}

func (f functions) hessian(x []float64, given []record.Number) (vector, error) {
	weights, err := finite("weights", given, 1+f.count())
	if err != nil {
		return nil, err
	}
	w := problem.Weights{F: weights[0], G: weights[1:][:len(f.G)], Blocks: make([]linalg.Sym, len(f.Blocks))}
	for k, b := range f.Blocks {
		if n, block := b.Const.N, weights[1+f.first[k]:]; !b.IsAffine() {
			w.Blocks[k] = linalg.NewSym(n)
			for at := range n * n {
				w.Blocks[k].Val[at] = (block[at] + block[at%n*n+at/n]) / 2
			}
		}
	}
	values, err := f.Hessian(x, w)
	if err != nil {
		return nil, err
	}
	lower := vector{}
	for e := range f.hessianWith(values).Entries {
		lower = append(lower, e.Val)
	}
	return lower, nil
}

func finite(key string, given []record.Number, length int) ([]float64, error) {
	if len(given) != length {
		return nil, fmt.Errorf("%q has %d numbers; want %d", key, len(given), length)
	}
	values := make([]float64, length)
	for i, v := range given {
		if values[i] = float64(v); math.IsNaN(values[i]) {
			return nil, fmt.Errorf("%q has null at index %d", key, i)
		}
	}
	return values, nil
}
