package nsdp

import (
	"maps"
	"math"
	"slices"
	"strconv"

	"github.com/labrun-opt/labrun/problems/internal/suggest"
	"github.com/labrun-opt/labrun/problems/model"
)

// maxWork bounds the entries of all intermediate results together, so that a slip in a
// range is refused within seconds. Each operation counts as workPerNode more.
const (
	maxWork     = 1 << 26
	workPerNode = 8
)

// evaluator turns syntax into a model. It panics with a *model.Error.
type evaluator struct {
	*Source
	model  *model.Model
	values map[string]*model.Expr
	texts  map[string]string
	end    int // what "end" stands for; -1 outside an index
	work   int

	inObjective bool
	warnings    map[model.Place]string
}

func (e *evaluator) spend(at token, work int) {
	if e.work += workPerNode + work; e.work > maxWork {
		fail(at.place, "the model is too large: its intermediate results have more than %d entries in all", maxWork)
	}
}

// checked blames a token for the mistake that a result holds.
func (e *evaluator) checked(at token, a *model.Expr) *model.Expr {
	if err := a.Err(); err != nil {
		fail(at.place, "%w", err)
	}
	e.spend(at, a.Stored())
	return a
}

func (e *evaluator) value(n *node) *model.Expr {
	switch n.kind {
	case literal:
		return e.literal(n.token)
	case chain:
		return e.chain(n)
	case negation:
		return e.checked(n.token, e.value(n.operands[0]).Scale(-1))
	case transpose:
		return e.checked(n.token, e.value(n.operands[0]).T())
	case application:
		return e.checked(n.token, e.apply(n))
	case interval:
		return e.checked(n.token, model.Matrix(e.interval(n)))
	case matrix:
		return e.checked(n.token, model.Block(e.rows(n)...))
	}
	fail(n.token.place, `"for" belongs in sum(...), in [...] or at the end of a constraint`)
	return nil
}

func (e *evaluator) all(nodes []*node) []*model.Expr {
	values := make([]*model.Expr, len(nodes))
	for k, n := range nodes {
		values[k] = e.value(n)
	}
	return values
}

var constants = map[string]float64{"pi": math.Pi, "inf": math.Inf(1), "Inf": math.Inf(1)}

func (e *evaluator) literal(t token) *model.Expr {
	e.spend(t, 0)
	_, isText := e.texts[t.text]
	switch {
	case t.kind == number:
		value, err := strconv.ParseFloat(t.text, 64)
		if err != nil {
			fail(t.place, "the number is too large")
		}
		return model.Scalar(value)
	case t.kind == text || isText:
		fail(t.place, `a text is no value; it serves as the name of a file, as in csv("a.csv")`)
	case t.isWord("end") && e.end >= 0:
		return model.Scalar(float64(e.end))
	case t.isWord("end") || t.is(":"):
		fail(t.place, "%q stands only within an index", t.text)
	case e.values[t.text] != nil:
		return e.values[t.text]
	case constants[t.text] != 0:
		return model.Scalar(constants[t.text])
	}
	e.unknown(t)
	return nil
}

func (e *evaluator) unknown(t token) {
	known := functionNames()
	if slices.Contains(known, t.text) {
		fail(t.place, "%s is a function, and needs its arguments in parentheses", t.text)
	}
	if at := slices.IndexFunc(e.statements, func(s statement) bool { return s.kind <= variable && s.name.text == t.text }); at >= 0 {
		fail(t.place, "%s is used before line %d declares it", t.text, e.statements[at].name.place.Line)
	}
	fail(t.place, "%w", suggest.Unknown("name", t.text, append(slices.Sorted(maps.Keys(e.values)), known...)))
}

var operations = map[string]func(a, b *model.Expr) *model.Expr{
	"*": (*model.Expr).Mul, "/": (*model.Expr).Div, `\`: (*model.Expr).Solve, "^": (*model.Expr).Pow,
	".*": (*model.Expr).MulElem, "./": (*model.Expr).DivElem, ".^": (*model.Expr).PowElem,
}

func (e *evaluator) chain(n *node) *model.Expr {
	if n.token.is("+", "-") {
		return e.sum(n)
	}
	result := e.value(n.operands[0])
	for k, operator := range n.operators {
		result = e.checked(operator, operations[operator.text](result, e.value(n.operands[k+1])))
	}
	return result
}

// sum adds all terms at once, as one after another would take quadratic time.
func (e *evaluator) sum(n *node) *model.Expr {
	terms := e.all(n.operands)
	shaped := terms[0]
	for k, operator := range n.operators {
		if term := terms[k+1]; isScalar(shaped) {
			shaped = term
		} else if !isScalar(term) && shapeOf(term) != shapeOf(shaped) {
			fail(operator.place, "the shapes in %q do not fit: %s and %s", operator.text, shapeOf(shaped), shapeOf(term))
		}
		if operator.is("-") {
			terms[k+1] = terms[k+1].Scale(-1)
		}
	}
	return e.checked(n.token, model.Total(terms...))
}

func shapeOf(a *model.Expr) string {
	rows, cols := a.Size()
	return strconv.Itoa(rows) + "×" + strconv.Itoa(cols)
}

func isScalar(a *model.Expr) bool {
	rows, cols := a.Size()
	return rows == 1 && cols == 1
}

func (e *evaluator) rows(n *node) (rows [][]*model.Expr) {
	for _, r := range n.operands {
		if r.kind == generator {
			e.each(r.family, func() { rows = append(rows, e.all(r.operands[0].operands)) })
		} else {
			rows = append(rows, e.all(r.operands))
		}
	}
	return rows
}

// numbers returns the entries of a constant, column by column.
func (e *evaluator) numbers(n *node, what string) []float64 {
	if n.kind == interval {
		return e.interval(n)
	}
	a := e.value(n)
	if !a.IsConstant() {
		fail(n.token.place, "%s must not depend on a variable", what)
	}
	rows, cols := a.Size()
	e.spend(n.token, rows*cols)
	values := make([]float64, rows*cols)
	for entry := range a.Nonzeros {
		values[int(entry.Col)*rows+int(entry.Row)] = entry.Val
	}
	return values
}

func (e *evaluator) scalar(n *node, what string) float64 {
	values := e.numbers(n, what)
	if len(values) != 1 {
		fail(n.token.place, "%s must be one number, not %d", what, len(values))
	}
	return values[0]
}

func (e *evaluator) size(n *node) int {
	size := e.scalar(n, "a size")
	if size != math.Trunc(size) || size < 0 || size > model.MaxEntries {
		fail(n.token.place, "a size must be a whole number from 0 to %d, not %g", model.MaxEntries, size)
	}
	return int(size)
}

func (e *evaluator) interval(n *node) []float64 {
	const what = "the end or step of a range"
	from, step, to := e.scalar(n.operands[0], what), 1.0, e.scalar(n.operands[len(n.operands)-1], what)
	if len(n.operands) == 3 {
		step = e.scalar(n.operands[1], what)
	}
	const rounding = 1e-10 // so that 0:0.1:0.3 reaches its end
	count := max(0, math.Floor((to-from)/step+rounding)+1)
	if !(count <= model.MaxEntries) {
		fail(n.token.place, "the range has %g members; the limit is %d", count, model.MaxEntries)
	}
	e.spend(n.token, int(count))
	values := make([]float64, int(count))
	for k := range values {
		values[k] = from + float64(k)*step
	}
	return values
}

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

func (e *evaluator) checkFree(t token) {
	if _, isText := e.texts[t.text]; isText || e.values[t.text] != nil {
		fail(t.place, "the name %s is in use already", t.text)
	}
}
