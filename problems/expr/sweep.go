package expr

import "math"

// at returns the value of e, given those of the nodes. The conversion forbids a
// fused multiply-add, with which 0.1·x - 0.1·x would not be zero.
func (e Expr) at(value []float64) float64 { return float64(e.scale * value[e.node]) }

// sweepForward computes the value of every node.
func (e *Evaluator) sweepForward() {
	nodes, operands, value := e.program.nodes, e.program.operands, e.value
	for _, v := range e.program.order {
		switch n := nodes[v]; {
		case n.op == opSum:
			sum := 0.0
			for _, term := range operands[n.from:n.to] {
				sum += term.at(value)
			}
			value[v] = sum
		case n.op == op(Mul) || n.op == opSquare:
			value[v] = value[operands[n.from].node] * value[operands[n.to-1].node]
		case n.op == op(Div):
			value[v] = operands[n.from].at(value) / operands[n.from+1].at(value)
		case n.op == opIf:
			if value[v] = operands[n.from].at(value); !math.IsNaN(value[v]) {
				value[v] = operands[e.branchTaken(n)].at(value)
			}
		case n.op < firstBinary:
			value[v] = Unary(n.op).value(operands[n.from].at(value))
		default:
			value[v] = Binary(n.op).value(operands[n.from].at(value), operands[n.from+1].at(value))
		}
	}
}

func (e *Evaluator) branchTaken(n node) int32 {
	if e.program.operands[n.from].at(e.value) != 0 {
		return n.from + 1
	}
	return n.from + 2
}

// sweepBackward fills the slots and bends of the steps.
func (e *Evaluator) sweepBackward(steps []step) {
	nodes, operands, slots := e.program.nodes, e.program.operands, e.program.slots
	value, pool, bent := e.value, e.pool, e.bent[:0]
	for _, s := range steps {
		reach := pool[s.reach]
		switch n := nodes[s.node]; {
		case n.op == opSum:
			for k := n.from; k < n.to; k++ {
				pool[slots[k]] += times(reach, operands[k].scale)
			}
		case n.op == op(Mul):
			pool[slots[n.from]] += times(reach, value[operands[n.from+1].node])
			pool[slots[n.from+1]] += times(reach, value[operands[n.from].node])
			bent = append(bent, reach)
		case n.op == opSquare:
			pool[slots[n.from]] += times(reach, 2*value[operands[n.from].node])
			bent = append(bent, 2*reach)
		case n.op == opIf:
			k := e.branchTaken(n)
			pool[slots[k]] += times(reach, operands[k].scale)
		case n.op < firstBinary:
			a := operands[n.from]
			first, second := Unary(n.op).derivatives(a.at(value), value[s.node])
			pool[slots[n.from]] += times(reach, first*a.scale)
			if s.bends != 0 {
				bent = append(bent, times(reach, second*a.scale*a.scale))
			}
		default:
			a, b := operands[n.from], operands[n.from+1]
			d := Binary(n.op).derivatives(a.at(value), b.at(value), value[s.node])
			pool[slots[n.from]] += times(reach, d.a*a.scale)
			pool[slots[n.from+1]] += times(reach, d.b*b.scale)
			if a.node == b.node {
				d.ab *= 2 // a bend by one operand twice is not mirrored
			}
			if s.bends&curvedAA != 0 {
				bent = append(bent, times(reach, d.aa*a.scale*a.scale))
			}
			if s.bends&curvedAB != 0 {
				bent = append(bent, times(reach, d.ab*a.scale*b.scale))
			}
			if s.bends&curvedBB != 0 {
				bent = append(bent, times(reach, d.bb*b.scale*b.scale))
			}
		}
	}
}
