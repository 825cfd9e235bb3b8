package ampl

import (
	"io"
	"math"
	"os"
	"strconv"
	"strings"
	"testing"

	"github.com/labrun-opt/labrun/core/problem"
)

func reply(t *testing.T, p *Problem, s problem.Solution, message string, code ResultCode) string {
	t.Helper()
	var text strings.Builder
	if err := p.WriteSol(&text, s, message, code); err != nil {
		t.Fatal(err)
	}
	return text.String()
}

func TestReplies(t *testing.T) {
	const options = "done//Options/3/1/1/0/"
	x := []float64{0.1, 5, -1e-30}
	full := problem.Solution{X: x, Constraints: []float64{2}, Bounds: []float64{-3, 4, 0}}
	for name, c := range map[string]struct {
		content  string
		solution problem.Solution
		want     string
	}{
		"maximum": {sample, full, options + "1/1/3/3/2/0.1/5/-1e-30/objno 0 400/" +
			"suffix 4 1 18 0 0/lower_bound_duals/0 -3/suffix 4 1 18 0 0/upper_bound_duals/1 4/"},
		"minimum": {edited("O0 1", "O0 0"), full, options + "1/1/3/3/-2/0.1/5/-1e-30/objno 0 400/" +
			"suffix 4 1 18 0 0/lower_bound_duals/0 3/suffix 4 1 18 0 0/upper_bound_duals/1 -4/"},
		"no suffixes wanted": {edited("/0 0 0 1/", "/0 0/"), full, options + "1/1/3/3/2/0.1/5/-1e-30/"},
		"not finite":         {sample, problem.Solution{X: x, Constraints: []float64{math.NaN()}}, options + "1/0/3/3/0.1/5/-1e-30/objno 0 400/"},
		"tolerance":          {edited("g3 1 1 0", "g2 1 3 0.25"), problem.Solution{}, "done//Options/4/1/3/1/0/3/0/0.25/objno 0 400/"},
		"no options":         {edited("g3 1 1 0", "g0"), problem.Solution{X: x}, "done//0/0.1/5/-1e-30/objno 0 400/"},
	} {
		wantEqual(t, name, reply(t, must(read(c.content)), c.solution, "done", LimitReached), lines(c.want))
	}
	wantError(t, must(read(sample)).WriteSol(io.Discard, problem.Solution{X: x[:2]}, "", Solved), "X has length 2, not 3")
}

func TestMessageCannotEndEarly(t *testing.T) {
	wantEqual(t, "message", string(formatMessage("\na\r\n\r\nOptions\n")), "a\n \n- Options\n\n")
	wantEqual(t, "empty message", string(formatMessage("")), " \n\n")
}

// Ipopt's duals, turned into multipliers, must make the Lagrangian stationary.
func TestSignsAgreeWithIpopt(t *testing.T) {
	for _, name := range []string{"pyomo_maximize_duals_suffix_hs071", "pyomo_names_defined_vars_hs071"} {
		p := must(Open(sharedFile(t, "format/"+name+".nl")))
		text := string(must(os.ReadFile(sharedFile(t, "format/sol/"+name+".sol"))))
		_, body, _ := strings.Cut(text, lines("Options/3/1/1/0/2/2/4/4/"))
		_, lowerDuals, _ := strings.Cut(body, "ipopt_zL_out\n")
		var numbers []float64
		for _, field := range append(strings.Fields(body)[:6], strings.Fields(lowerDuals)[1]) {
			numbers = append(numbers, must(strconv.ParseFloat(field, 64)))
		}
		s := problem.Solution{
			X:           numbers[2:6],
			Constraints: p.convertSigns(numbers[:2]),
			Bounds:      p.convertSigns([]float64{numbers[6], 0, 0, 0}), // only this bound is active
		}
		if _, e, err := must(problem.Check(p)).Judge(s); err != nil || e.Worst() > 1e-6 {
			t.Errorf("%s: the errors are %+v, %v", name, e, err)
		}
		ours, _, _ := strings.Cut(reply(t, p, s, "", Solved), "suffix")
		if ours = strings.TrimSpace(ours); !strings.Contains(text, ours) {
			t.Errorf("%s: the reply is\n%s\nbut Ipopt's is\n%s", name, ours, text)
		}
	}
}
