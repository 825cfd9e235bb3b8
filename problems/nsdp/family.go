package nsdp

import "github.com/labrun-opt/labrun/problems/model"

// each calls visit for every member of a family, with its indices set. A nil family has one member.
func (e *evaluator) each(f *family, visit func()) {
	if f == nil || len(f.indices) == 0 {
		if f == nil || f.condition == nil || e.holds(f.condition) {
			visit()
		}
		return
	}
	index, inner := f.indices[0], &family{f.indices[1:], f.ranges[1:], f.condition}
	e.checkFree(index)
	defer delete(e.values, index.text)
	for _, value := range e.numbers(f.ranges[0], "the range of an index") {
		e.values[index.text] = e.checked(index, model.Scalar(value))
		e.each(inner, visit)
	}
}

func (e *evaluator) holds(n *node) bool {
	a, b := e.scalar(n.operands[0], "a condition"), e.scalar(n.operands[1], "a condition")
	return a < b && n.token.is("<", "<=", "!=") || a == b && n.token.is("==", "<=", ">=") || a > b && n.token.is(">", ">=", "!=")
}
