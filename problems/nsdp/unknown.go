package nsdp

import (
	"maps"
	"slices"

	"github.com/labrun-opt/labrun/problems/internal/suggest"
)

const eigenvalueAdvice = "bound the eigenvalues with a new variable t, as in X << t or X >> t"

// advice is for names that users of MATLAB and YALMIP will try, and that the language lacks.
var advice = map[string]string{
	"norm": "a norm is not smooth at 0, so use sumsq(x), or sqrt(sumsq(x)) if x stays away from 0, or [t*eye(m), A; A', t*eye(n)] >> 0 to bound that of a matrix by t",
	"eig":  eigenvalueAdvice, "lambda_max": eigenvalueAdvice, "lambda_min": eigenvalueAdvice,
	"sdpvar":    "declare a variable with var x(n), var K(m, n) or var X symmetric(n)",
	"transpose": "the transpose of A is A'",
	"tr":        "write trace",
	"ln":        "write log",
	"I":         "the identity of order n is eye(n)",
}

// unknown fails for a name that has no value.
func (e *evaluator) unknown(t token) {
	known := functionNames()
	if slices.Contains(known, t.text) {
		fail(t.place, "%s is a function, and needs its arguments in parentheses", t.text)
	}
	if t.text == e.defining {
		fail(t.place, "%s is used in its own definition", t.text)
	}
	if at := slices.IndexFunc(e.statements, func(s statement) bool { return s.kind <= variable && s.name.text == t.text }); at >= 0 {
		fail(t.place, "%s is used before line %d declares it", t.text, e.statements[at].name.place.Line)
	}
	if advice[t.text] != "" {
		fail(t.place, "unknown name %q; %s", t.text, advice[t.text])
	}
	known = slices.Concat(slices.Sorted(maps.Keys(e.values)), slices.Sorted(maps.Keys(e.texts)), known)
	fail(t.place, "unknown name %.64q; the nearest is %q", t.text, suggest.Nearest(t.text, known))
}
