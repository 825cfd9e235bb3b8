// Package sof finds static output feedback: a gain K such that u = Ky stabilises
//
//	dx/dt = Ax + Bu,   y = Cx.
//
// New states the task as one optimisation problem, and Search solves a sequence of them.
// Whatever the solver says, only Plant.Close tells whether a gain stabilises.
// docs/applications.md has the mathematics.
package sof

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"
)

// The limits on a plant. The matrix inequalities are dense.
const (
	maxStates    = 200
	maxGains     = 1000
	maxMagnitude = 1e100
)

// Plant is a continuous-time linear system with n states, m inputs and p outputs.
// A gain is m×p. As a vector, it has its columns one after another.
type Plant struct {
	a, b, c *mat.Dense
	n, m, p int
}

// NewPlant copies A (n×n), B (n×m) and C (p×n), each given by rows.
func NewPlant(a, b, c [][]float64) (*Plant, error) {
	var matrices [3]*mat.Dense
	for i, rows := range [][][]float64{a, b, c} {
		var err error
		if matrices[i], err = fromRows("ABC"[i:i+1], rows); err != nil {
			return nil, err
		}
	}
	p := &Plant{a: matrices[0], b: matrices[1], c: matrices[2], n: len(a), m: len(b[0]), p: len(c)}
	switch {
	case len(a[0]) != p.n:
		return nil, fmt.Errorf("the matrix A is %d×%d, and must be square", p.n, len(a[0]))
	case len(b) != p.n:
		return nil, fmt.Errorf("the matrix B is %d×%d, and needs a row for each of the %d states", len(b), p.m, p.n)
	case len(c[0]) != p.n:
		return nil, fmt.Errorf("the matrix C is %d×%d, and needs a column for each of the %d states", p.p, len(c[0]), p.n)
	case p.n > maxStates:
		return nil, fmt.Errorf("the plant has %d states; the limit is %d", p.n, maxStates)
	case p.gains() > maxGains:
		return nil, fmt.Errorf("the gain would be %d×%d; the limit is %d entries", p.m, p.p, maxGains)
	}
	return p, nil
}

func fromRows(name string, rows [][]float64) (*mat.Dense, error) {
	if len(rows) == 0 || len(rows[0]) == 0 {
		return nil, fmt.Errorf("the matrix %s is empty", name)
	}
	var data []float64
	for i, row := range rows {
		if len(row) != len(rows[0]) {
			return nil, fmt.Errorf("row %d of %s has length %d, and row 1 has length %d", i+1, name, len(row), len(rows[0]))
		}
		for j, v := range row {
			if !(math.Abs(v) <= maxMagnitude) {
				return nil, fmt.Errorf("row %d, column %d of %s is %g; entries must lie within ±%g", i+1, j+1, name, v, maxMagnitude)
			}
		}
		data = append(data, row...)
	}
	return mat.NewDense(len(rows), len(rows[0]), data), nil
}

func (p *Plant) gains() int { return p.m * p.p }

// place returns the row and column of entry i of a gain.
func (p *Plant) place(i int) (input, output int) { return i % p.m, i / p.m }

// feedback returns A + BKC.
func (p *Plant) feedback(k []float64) *mat.Dense {
	var kc, m mat.Dense
	kc.Mul(mat.NewDense(p.p, p.m, k).T(), p.c)
	m.Mul(p.b, &kc)
	m.Add(&m, p.a)
	return &m
}

// around returns the plant with the gain k built in and its eigenvalues moved left by
// line, in state coordinates that balance it.
func (p *Plant) around(k []float64, line float64) *Plant {
	moved := *p
	moved.a, moved.b, moved.c = p.feedback(k), mat.DenseCopyOf(p.b), mat.DenseCopyOf(p.c)
	addDiagonal(moved.a, -line)
	d := balance(moved.a)
	moved.b.Apply(func(i, _ int, v float64) float64 { return v / d[i] }, moved.b)
	moved.c.Apply(func(_, j int, v float64) float64 { return v * d[j] }, moved.c)
	return &moved
}
