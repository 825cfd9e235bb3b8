package model

import (
	"slices"

	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/problem"
)

// naming maps a solution back to the model's variables and constraints.
type naming struct {
	variables []variable
	members   []member // by constraint
	labels    []string // in the order of first use
	x, g      []row
}

// member is a constraint as far as its multiplier is concerned.
type member struct {
	label      string
	rows, cols int
	block      int // -1 if it is made of rows
}

func (c *compiler) naming() naming {
	n := naming{x: c.x, g: c.g}
	for _, v := range c.variables {
		kept := *v
		kept.value = nil // it would keep the whole graph alive
		n.variables = append(n.variables, kept)
	}
	seen := map[string]bool{"": true}
	for _, constraint := range c.constraints {
		n.members = append(n.members, member{constraint.label, constraint.rows, constraint.cols, -1})
		if !seen[constraint.label] {
			seen[constraint.label], n.labels = true, append(n.labels, constraint.label)
		}
	}
	for k, b := range c.blocks {
		n.members[b.constraint].block = k
	}
	return n
}

// Variable returns the value at x of the variable with that name, if there is one.
func (p *Problem) Variable(name string, x []float64) (linalg.Matrix, bool) {
	at := slices.IndexFunc(p.variables, func(v variable) bool { return v.name == name })
	if at < 0 || p.checkPoint(x) != nil {
		return linalg.Matrix{}, false
	}
	return p.variables[at].at(x), true
}

func (v *variable) at(x []float64) linalg.Matrix {
	value := linalg.NewMatrix(v.rows, v.cols)
	for k, at := range v.free {
		if value.Row(int(at.row))[at.col] = x[v.first+k]; v.symmetric {
			value.Row(int(at.col))[at.row] = x[v.first+k]
		}
	}
	return value
}

// Multipliers returns by label a matrix Λ for each constraint that has it, in its shape.
// The objective to minimise plus all <Λ, small − large> is stationary, where an equality's
// left side counts as the small one. So Λ is nonnegative for an entrywise inequality and
// positive semidefinite for a semidefinite one.
func (p *Problem) Multipliers(s problem.Solution) map[string][]linalg.Matrix {
	byLabel, matrices := map[string][]linalg.Matrix{}, make([]linalg.Matrix, len(p.members))
	for k, m := range p.members {
		if m.label == "" {
			continue
		}
		matrices[k] = linalg.NewMatrix(m.rows, m.cols)
		byLabel[m.label] = append(byLabel[m.label], matrices[k])
		if m.block >= 0 && m.block < len(s.Blocks) {
			for e := range s.Blocks[m.block].Lower.Entries {
				matrices[k].Row(int(e.Row))[e.Col], matrices[k].Row(int(e.Col))[e.Row] = e.Val, e.Val
			}
		}
	}
	shareOut(p.x, s.Bounds, matrices)
	shareOut(p.g, s.Constraints, matrices)
	return byLabel
}

// shareOut divides each multiplier among the entries that claim the end where it acts.
func shareOut(rows []row, multipliers []float64, matrices []linalg.Matrix) {
	for i, multiplier := range multipliers[:min(len(multipliers), len(rows))] {
		claims := rows[i].upper
		if multiplier < 0 && rows[i].lower != nil || claims == nil {
			claims = rows[i].lower
		}
		for _, c := range claims {
			if m := matrices[c.constraint]; m.Data != nil {
				m.Row(int(c.at.row))[c.at.col] += c.sign * multiplier / float64(len(claims))
			}
		}
	}
}
