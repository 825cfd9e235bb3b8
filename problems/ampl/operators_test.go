package ampl

import (
	"fmt"
	"math"
	"strings"
	"testing"
)

func withObjective(expression string) string {
	return lines("g3 1 1 0/2 0 1/0 1/0 0/0 2 0/0 0/0 0 0 0 0/0 0/0 0/0 0 0 0 0/b/3/3/O0 0/" + expression + "/")
}

// The operands v0 and v1 have these values.
const v0, v1 = 0.375, -2.5

var operatorCases = []struct {
	expression string
	want       float64
}{
	{"o0/v0/v1", -2.125}, {"o1/v0/v1", 2.875}, {"o2/v0/v1", -0.9375}, {"o3/v0/v1", -0.15},
	{"o4/v1/v0", -0.25}, {"o5/v0/v1", math.Pow(v0, v1)}, {"o6/v0/v1", 2.875}, {"o6/v1/v0", 0},
	{"o11/3/v0/v1/n0", v1}, {"o12/3/v1/v0/n0", v0}, {"o13/v1", -3}, {"o14/v1", -2}, {"o15/v1", 2.5}, {"o16/v0", -v0},
	{"o20/n0/v1", 1}, {"o21/v0/n0", 0}, {"o34/v0", 0}, {"o35/v0/v1/n7", v1}, {"o35/n0/v1/n7", 7},
	{"o22/v1/v0", 1}, {"o22/v0/v0", 0}, {"o23/v0/v0", 1}, {"o23/v0/v1", 0}, {"o24/v0/v0", 1},
	{"o28/v0/v0", 1}, {"o28/v1/v0", 0}, {"o29/v0/v1", 1}, {"o29/v0/v0", 0}, {"o30/v0/v1", 1},
	{"o37/v0", math.Tanh(v0)}, {"o38/v0", math.Tan(v0)}, {"o39/v0", math.Sqrt(v0)}, {"o40/v0", math.Sinh(v0)},
	{"o41/v0", math.Sin(v0)}, {"o42/v0", math.Log10(v0)}, {"o43/v0", math.Log(v0)}, {"o44/v0", math.Exp(v0)},
	{"o45/v0", math.Cosh(v0)}, {"o46/v0", math.Cos(v0)}, {"o47/v0", math.Atanh(v0)}, {"o48/v0/v1", math.Atan2(v0, v1)},
	{"o49/v0", math.Atan(v0)}, {"o50/v0", math.Asinh(v0)}, {"o51/v0", math.Asin(v0)},
	{"o52/o16/v1", math.Acosh(-v1)}, {"o53/v0", math.Acos(v0)},
	{"o54/3/v0/v1/s2", -0.125}, {"o54/0", 0}, {"o55/v1/v0", -6},
	{"o56/o2/v0/l1001/n2", 380}, {"o57/v0/n1", 0.4}, {"o57/o2/v0/n1000/n-2", 400}, {"o58/v0/n2", 0.37},
	{"o59/3/v0/n0/v1", 2}, {"o60/4/v0/v1/v0/n0.375", 2},
	{"o62/n1/o59/2/v0/v1", 1}, {"o63/n1/o59/2/v0/v1", 0}, {"o66/n2/o59/2/v0/v1", 1},
	{"o67/n1/o59/2/v0/v1", 0}, {"o68/n1/o59/2/v0/v1", 1}, {"o69/n2/o59/2/v0/v1", 0},
	{"o64/3/n4/n-1/n2/n0.25/n8/v0", 1.5}, {"o64/3/n4/n-1/n2/n0.25/n8/v1", -8}, {"o64/1/n2/v0", 0.75},
	{"o70/2/v0/v1", 1}, {"o70/2/v0/n0", 0}, {"o71/2/n0/v1", 1}, {"o71/1/n0", 0},
	{"o72/v0/n0/n1", 0}, {"o73/v0/v1", 1}, {"o73/v0/n0", 0},
	{"o76/v1/n3", -15.625}, {"o77/v1", 6.25}, {"o78/n4/v1", 1.0 / 32},
	{"o79/v0", 1 / (1 + math.Exp(-v0))}, {"o80/v1/n2", -6.25},
}

func TestEveryOperatorCode(t *testing.T) {
	tested := map[string]bool{}
	for _, c := range operatorCases {
		code, _, _ := strings.Cut(c.expression, "/")
		tested[code] = true
		if got := must(must(read(withObjective(c.expression))).Values([]float64{v0, v1})).F; !(math.Abs(got-c.want) <= 1e-15) {
			t.Errorf("%s is %v, want %v", c.expression, got, c.want)
		}
	}
	for code, o := range operators {
		if o.build != nil && !tested[fmt.Sprint("o", code)] {
			t.Errorf("operator %d has no test", code)
		}
	}
}
