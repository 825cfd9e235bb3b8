package sedumi

import (
	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/problem"
	"github.com/labrun-opt/labrun/internal/limits"
)

// assemble takes time in proportion to the entries, up to sorting. b and c are single columns.
func assemble(list cones, at, b, c linalg.Sparse) problem.Problem {
	sdp := &problem.SDP{Cost: make([]float64, at.Cols())}
	b.AddProduct([]float64{-1}, sdp.Cost)

	equalities := 0
	if list[0].kind == free {
		equalities, list = list[0].size, list[1:]
	}
	sdp.Blocks = make([]problem.Block, len(list))
	scratch := list.split(c, 0, 1, nil, func(k int, entries []linalg.Entry) {
		sdp.Blocks[k].Const = linalg.SparseSym(list[k].order(), entries)
	})
	list.reserve(sdp.Blocks, at)
	for variable := range at.Cols() {
		scratch = list.split(at, variable, -1, scratch, func(k int, entries []linalg.Entry) { sdp.Blocks[k].Linear.Append(variable, entries) })
	}
	for k, cone := range list {
		sdp.Blocks[k].Bound = problem.AtLeast(0)
		if sdp.Blocks[k].Const.N == 0 {
			sdp.Blocks[k].Const = linalg.SparseSym(cone.order(), nil)
		}
	}
	if equalities == 0 {
		return sdp
	}
	p := &withEqualities{SDP: sdp, rows: leadingRows(at, equalities), bounds: make([]problem.Bound, equalities)}
	for k, i := range c.Row {
		if int(i) < equalities {
			p.bounds[i] = problem.EqualTo(c.Val[k])
		}
	}
	return p
}

// reserve makes room in each block for the lower triangles of its matrices, as growing them takes longer than reading them.
func (list cones) reserve(blocks []problem.Block, at linalg.Sparse) {
	variables, counts := make([]int, len(list)), make([]int, len(list))
	var scratch []linalg.Entry
	for variable := range at.Cols() {
		scratch = list.split(at, variable, -1, scratch, func(k int, entries []linalg.Entry) {
			variables[k]++
			for _, e := range entries {
				if e.Row >= e.Col {
					counts[k]++
				}
			}
		})
	}
	for k, n := range counts {
		if n > 0 {
			limits.Take(16*n, "the matrices of the cones")
			blocks[k].Linear = linalg.Stack{
				Var: make([]int32, 0, variables[k]), Ptr: make([]int32, 0, variables[k]+1),
				Row: make([]int32, 0, n), Col: make([]int32, 0, n), Val: make([]float64, 0, n),
			}
		}
	}
}

// split passes a multiple of one column of s to use, as the matrix of each cone that it touches. It overwrites entries, and returns it for the next call.
func (list cones) split(s linalg.Sparse, column int, factor float64, entries []linalg.Entry, use func(cone int, entries []linalg.Entry)) []linalg.Entry {
	rows, values := s.Column(column)
	for at := 0; at < len(rows) && len(list) > 0; {
		if int(rows[at]) < list[0].first {
			at++
			continue
		}
		k := list.find(rows[at])
		for entries = entries[:0]; at < len(rows) && int(rows[at]) < list[k].end; at++ {
			entries = list[k].appendEntries(entries, rows[at], factor*values[at])
		}
		limits.Spend(1000 * (1 + len(entries)))
		use(k, entries)
	}
	return entries
}

// withEqualities is a linear SDP with the constraints of K.f, whose multipliers are SeDuMi's free variables.
type withEqualities struct {
	*problem.SDP
	rows   linalg.Sparse // a column for each
	bounds []problem.Bound
}

func (p *withEqualities) Structure() (problem.Structure, error) {
	s, err := p.SDP.Structure()
	s.G, s.Jacobian = p.bounds, p.rows
	return s, err
}

func (p *withEqualities) Values(y []float64) (problem.Values, error) {
	v := problem.Values{F: linalg.Dot(p.Cost, y), G: make([]float64, len(p.bounds))}
	p.rows.TransposedProduct(y, v.G)
	return v, nil
}

func (p *withEqualities) Gradients([]float64) (problem.Gradients, error) {
	return problem.Gradients{F: p.Cost, G: p.rows.Val}, nil
}
