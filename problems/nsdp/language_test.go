package nsdp_test

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/labrun-opt/labrun/core/problem"
)

func TestExpressionsHaveMATLABsValues(t *testing.T) {
	const given = "param A = [1 2; 3 4]\nparam v = [10; 20; 30]\nparam V = "
	for expression, want := range map[string]string{
		"-2^2":                         "[[-4]]",
		"2^-1^2":                       "[[0.25]]",
		"2^3^2 + 2**2":                 "[[68]]",
		"1 - 2 - 3*4/2/3":              "[[-3]]",
		"[1 -2, 1 - 2, 1-2, - 3]":      "[[1 -2 -1 -1 -3]]",
		"[v' -v(1) (2)]":               "[[10 20 30 -10 2]]",
		"[1e1 1D-1 .5 2.]":             "[[10 0.1 0.5 2]]",
		"[1, 2 % a remark\n 3, 4;]":    "[[1 2] [3 4]]",
		"[1, ...\n 2]":                 "[[1 2]]",
		"(1\n + 2) *\n 3":              "[[9]]",
		"2 × 3 − 1":                    "[[5]]",
		"A'*A.'":                       "[[7 15] [10 22]]",
		"A^2 - A.^2":                   "[[6 6] [6 6]]",
		"2.^A ./ 2.*A":                 "[[1 4] [12 32]]",
		"A + 1":                        "[[2 3] [4 5]]",
		`A\[5; 11]`:                    "[[1] [2]]",
		"[7 10]/A":                     "[[1 2]]",
		"inv(A) + A^-1 + 2*A^0":        "[[-2 2] [3 1]]",
		"0:0.1:0.3":                    "[[0 0.1 0.2 0.3]]",
		"[5:-2:1, 3:2, 1:1+1]":         "[[5 3 1 1 2]]",
		"[A(2), A(1, 2), A(end)]":      "[[3 2 4]]",
		"A(:, end:-1:1)":               "[[2 1] [4 3]]",
		"A([2 2 1], :)":                "[[3 4] [3 4] [1 2]]",
		"[A(:), vec(A')]":              "[[1 1] [3 2] [2 3] [4 4]]",
		"A(1:3)":                       "[[1 3 2]]",
		"v(2:end)":                     "[[20] [30]]",
		"v([1 2; 3 1])":                "[[10 20] [30 10]]",
		"v(A(1, end))":                 "[[20]]",
		"(A*A)(2, 1)":                  "[[15]]",
		"[A, 0; 0, 7]":                 "[[1 2 0] [3 4 0] [0 0 7]]",
		"[[], 1; zeros(0, 1); 2]":      "[[1] [2]]",
		"blkdiag(1, [2 3])":            "[[1 0 0] [0 2 3]]",
		"kron([1 2], eye(2))":          "[[1 0 2 0] [0 1 0 2]]",
		"diag(diag(A))":                "[[1 0] [0 4]]",
		"reshape(1:6, 2, 3)":           "[[1 3 5] [2 4 6]]",
		"eye(2, 3) + ones(2, 3)":       "[[2 1 1] [1 2 1]]",
		"zeros(size(v')) + 1":          "[[1 1 1]]",
		"[sum(A, 1); sum(A, 2)']":      "[[4 6] [3 7]]",
		"poly(A)":                      "[[1 -5 -2]]",
		"[max(v), min(v, 15)']":        "[[30 10 15 15]]",
		"mod(-1:3, 3)":                 "[[2 0 1 2 0]]",
		"[i, i^2 for i in [2 5]]":      "[[2 4] [5 25]]",
		"sum(A^k for k = 0:1)":         "[[2 2] [3 5]]",
		"sum(k for k in 1:0)":          "[[0]]",
		"[abs(-1) floor(1.5) cos(pi)]": "[[1 1 -1]]",
		"sum(A(i, j) for i in 1:2, j in 1:i if i != j)":        "[[3]]",
		"[trace(A), det(A), sumsq(A), dot(A, A'), dot(v, v')]": "[[5 -2 30 29 1400]]",
		"[exp(logdet([2 1; 1 2])), sum(sum(A))]":               "[[3 10]]",
		"[rows(v) cols(v) size(v, 1) length(v') numel(A)]":     "[[3 1 3 3 4]]",
	} {
		p, err := try(given+expression+showV, nil)
		if err != nil {
			t.Errorf("%s: %v", expression, err)
		} else if got := fmt.Sprintf("%.12g", startOf(p)); got != want {
			t.Errorf("%s is %s, want %s", expression, got, want)
		}
	}
}

func TestModelsReachTheirKnownOptima(t *testing.T) {
	for text, want := range map[string]float64{
		"var t\nminimize t\nsubject to [2 1; 1 3] << t":                                            (5 + math.Sqrt(5)) / 2,
		"var x, y(2); Minimize: x + sum(y) s.t. [x 1; 1 y(1)] ⪰ 0; y ≥ [0; 2]":                     4,
		"var x\nmaximise x\n%{\nx <= 1\n  %{\n  %}\nx <= 2\n%}\n%{ a remark\nx <= 3":               3,
		"var x(3)\nminimize sum(x)\nc: i <= x(i) <= 5 for i in 1:3":                                6,
		"var X(2, 2)\nminimize sumsq(X - [1 2; 3 4])\nX == X'":                                     0.5,
		"var X(2, 2)\nminimize sumsq(X - [1 2; 3 4])\nX'*X == eye(2)":                              32 - 2*math.Sqrt(34),
		"var X symmetric(3) pattern [1 1 0; 0 1 1; 0 0 1]\nmaximize logdet(X)\ndiag(X) == [1;2;3]": math.Log(6),
		"var X symmetric(2) = eye(2)\nmaximize det(X)\ntrace(X) == 4":                              4,
		"var x(2)\nminimize sum(x)\n[-inf; 1] <= x <= inf\nx(1) >= -x(2)":                          0,
		// A model that is undefined at zero gets another start.
		"var X symmetric(3)\nminimize trace(X) - logdet(X)\nX >> 0":           3,
		"var X symmetric(3)\nminimize trace(X + inv(X))\nstrict 0 << X << 10": 6,
		"var x\nminimize x - sqrt(x)\nx >= 0":                                 -0.25,
		"var x\nminimize x - log(x - 2)\nstrict x >> 2":                       3,
		"var x(2)\nminimize sum(x.*log(x))\nsum(x) == 1\nstrict diag(x) >> 0": -math.Log(2),
	} {
		t.Run(text, func(t *testing.T) {
			p := compile(t, text)
			if wantNear(t, "the objective", solve(t, p).Objective, want, 1e-6); p.Warnings() != nil {
				t.Error(p.Warnings())
			}
		})
	}
}

func TestStructureIsFound(t *testing.T) {
	const given = "param A = [2 1 0; 1 2 1; 0 1 2]\nvar x(3)\nvar X symmetric(3)\n"
	type structure struct {
		class                     problem.Class
		rows, hessian, nonlinears int
	}
	for text, want := range map[string]structure{
		"minimize trace(A*X)\nA'*X*A - X << -1\ninv(A)*x >= 1":  {problem.Linear, 3, 0, 0},
		"minimize exp(det(A))*x(1)/3\n0 <= x <= 1\nx(1) <= 0.5": {problem.Linear, 0, 0, 0},
		"X*A + A*X == A":              {problem.Linear, 6, 0, 0},
		"0 <= sum(x) <= 1":            {problem.Linear, 1, 0, 0},
		"minimize x'*A*x":             {problem.Quadratic, 0, 5, 0},
		"maximize x'*A*x":             {problem.Nonlinear, 0, 5, 0},
		"minimize sum(exp(x))":        {problem.Nonlinear, 0, 3, 0},
		"X + diag([x(1)^2 0 0]) >> 0": {problem.Nonlinear, 0, 1, 2},
		// Entries that differ are constraints of their own, however large the others are.
		"[1e12*x(1), x(2); x(3), 1e12*x(1)] <= 2*x(1)": {problem.Linear, 3, 0, 0},
	} {
		s := must(compile(t, given+text).Structure())
		got := structure{s.Class, len(s.G), len(s.Hessian.Row), 0}
		for _, b := range s.Blocks {
			got.nonlinears += len(b.Nonlinear.Row)
		}
		if got != want {
			t.Errorf("%s: got %+v, want %+v", text, got, want)
		}
	}
}

// watched fails the test if a function is evaluated where x(1) or x(2) - x(3) is not positive.
type watched struct {
	problem.Problem
	*testing.T
}

func (w watched) Values(x []float64) (problem.Values, error) {
	if x[0] <= 0 || x[1] <= x[2] {
		w.Errorf("evaluated at %v", x)
	}
	return w.Problem.Values(x)
}

func TestStrictBoundsHoldAtEveryEvaluation(t *testing.T) {
	p := compile(t, "var x(3) = [-1; 1; 0]\nminimize (x(1) + 5)^4 + (x(2) + 1)^4 + (x(3) - 1)^4\nstrict x(1) >= 0\nstrict x(2) >> x(3)")
	wantNear(t, "the objective", solve(t, watched{p, t}).Objective, 627, 1e-6)
}

func TestASolutionIsShownByNameAndLabel(t *testing.T) {
	p := compile(t, "var t\nvar K(1, 2)\nvar v(2)\nminimize t\nsum: K*v == 0\neach: v(i) >= i for i in 1:2\nband: 0 << t*eye(2) << 1\nt >= 0")
	s := must(p.Structure())
	solution := problem.Solution{X: []float64{1, 2, 3, 4, math.NaN()}, Bounds: []float64{0, 0, 0, -6, -7}, Constraints: []float64{8}}
	for _, b := range s.Blocks {
		solution.Blocks = append(solution.Blocks, problem.BlockMultipliers{Lower: b.Const})
	}
	const named = `{"multipliers":{"band":[[[0,0],[0,0]],[[1,0],[0,1]]],"each":[6,7],"sum":8},"variables":{"K":[[2,3]],"t":1,"v":[4,null]}}`
	if got := string(must(json.Marshal(p.Named(solution)))); got != named {
		t.Errorf("got %s", got)
	}
	const shown = "variables t = 1 K (1×2) = 2 3 v (2×1) = 4 NaN multipliers sum = 8 each (2×1) = 6 7 band{1} (2×2) = 0 0 0 0 band{2} (2×2) = 1 0 0 1"
	if got := p.Present(solution); !slices.Equal(strings.Fields(got), strings.Fields(shown)) {
		t.Errorf("got %s", got)
	}
	if want := []string{"t", "K(1)", "K(2)", "v(1)", "v(2)"}; !slices.Equal(s.XNames, want) {
		t.Errorf("the variables are %q", s.XNames)
	}
}
