package report

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/labrun-opt/labrun/internal/command/record"
	"github.com/labrun-opt/labrun/internal/lab/store"
	"github.com/labrun-opt/labrun/internal/testing/testenv"
)

// tool runs a program in the folder of a report.
func (w written) tool(program string, args ...string) string {
	w.Helper()
	cmd := exec.CommandContext(w.Context(), testenv.Program(w, program), args...)
	cmd.Dir = w.dir
	output, err := cmd.CombinedOutput()
	if err != nil || strings.Contains(string(output), "Syntax Error") {
		w.Fatalf("%s: %v\n%s", program, err, output)
	}
	return string(output)
}

// typeset makes paper.pdf, in which all must fit the page.
func (w written) typeset(packages, body string) {
	w.Helper()
	paper := `\documentclass{article}\usepackage{` + packages + `}\pagestyle{empty}\begin{document}` + "\n" + body + `\end{document}`
	must(w, os.WriteFile(filepath.Join(w.dir, "paper.tex"), []byte(paper), 0o666))
	log := w.tool("pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", "paper.tex")
	if faults := regexp.MustCompile(`Overfull.*|Float too large.*`).FindAllString(log, -1); faults != nil {
		w.Errorf("a table does not fit: %q", faults)
	}
}

func TestALargeTableKeepsEveryRowLegible(t *testing.T) {
	text := strings.Repeat("v ", 8)
	for i := range 120 {
		text += fmt.Sprintf("\n %c/buckling-arch%03d 0 %s time_limit", 'a'+i/60, i, strings.Repeat(fmt.Sprintf("0.0123:%d:-0.00123456 ", 1000+i), 7))
	}
	results := tabled(t, text)
	for i := range results.Variants {
		results.Variants[i].Name = fmt.Sprintf("multiplier[schedule.factor=0.%d,restriction.mu=0.3]", i+1)
	}
	results.Variants[0].Label = `PBM, $\mu = 0.3$`
	for i := range results.Runs {
		results.Runs[i].Shape = store.Shape{Variables: 12345, Constraints: 200, Order: 3000}
	}
	w := write(t, results, Options{})
	for _, name := range []string{"results", "problems-steps"} {
		w.typeset("booktabs,longtable", `\input{tables/`+name+`}`)
		// Only what lies on a page is listed.
		printed := w.tool("pdftohtml", "-xml", "-stdout", "-zoom", "1", "-noroundcoord", "paper.pdf")
		for i := range 120 {
			steps := len(regexp.MustCompile(fmt.Sprintf(`[> ]%d[< ]`, 1000+i)).FindAllString(printed, -1))
			if !strings.Contains(printed, fmt.Sprintf("buckling-arch%03d", i)) || steps != 7 {
				t.Fatalf("%s has row %d with %d of its 7 counts of steps", name, i, steps)
			}
		}
		if late := strings.Count(printed, "limit"); late != 120 {
			t.Errorf("%s has %d of the last variant's 120 cells", name, late)
		}
		sizes := regexp.MustCompile(`<fontspec [^>]*size="([\d.]+)"`).FindAllStringSubmatch(printed, -1)
		if len(sizes) == 0 || slices.ContainsFunc(sizes, func(match []string) bool { size, _ := strconv.ParseFloat(match[1], 64); return size < 8 }) {
			t.Errorf("%s is set in %q", name, sizes)
		}
	}
	w.typeset("booktabs", `\begin{table}\centering\input{tables/means}\caption{Means}\end{table}\input{tables/solved}\input{tables/solved}`)
}

func TestTheStandardTableMarksTheBest(t *testing.T) {
	results := tabled(t, `
		      a          b           c          d
		s/p 0 2:258:-27  3:100:-27   1:46:65.6  lax`)
	results.Runs[0].Shape, results.Runs[0].KKTError = store.Shape{Variables: 7, Constraints: 2, Order: 12}, 2e-6
	results.Variants[0].Label = `$\ell_1$ <b>`
	results.Judge()
	w := write(t, results, Options{})
	w.expect("tables/results.csv", "n,m,d,variant,objective,error,steps,seconds",
		row{7, 2, 12, "a", -27, 2e-6, 258, 2}, row{7, 2, 12, "b", -27, 1e-7, 100, 3}, row{7, 2, 12, "c", 65.6, 1e-7, 46, 1}, row{7, 2, 12, "d", "rejected", 0.01, 1, 0.01})
	says(t, w.read("tables/results.md"), `| <i>ℓ</i><sub>1</sub> \<b\> | **-27** | 2.0e-06 | 258 | **2.00** |`, "| b | **-27** | **1.0e-07** | **100** | 3.00 |", "| c | 65.6 | 1.0e-07 | 46 | 1.00 |")
	says(t, w.read("tables/results.tex"), `p & 7 & 2 & 12 & $\ell_1$ \textless{}b\textgreater{} & \textbf{\boldmath $-$27} & 2.0e$-$6 & 258 &`, `& & & & c & 65.6 &`)
	says(t, w.read("tables/problems-objective.md"), "| **-27** | **-27** | 65.6 | rejected |")
	says(t, strings.ReplaceAll(w.read("tables/problems-steps.md"), `\`, ""), "| 258 | **100** | (46) | rejected |")
	w.expect("tables/problems-steps.csv", "c", row{46})
}

// legendOf returns the texts of a figure.
func (w written) legendOf(name string) string {
	return regexp.MustCompile(`<[^>]*>`).ReplaceAllString(w.read(name), " ")
}

func TestLegendsKeepWhatDiffers(t *testing.T) {
	results := tabled(t, "a b c d\n s/p 0 1:10 2:20 3:30 3:40")
	for i := range 2 {
		results.Variants[i].Name = fmt.Sprintf("nonmonotone[linsolve.preconditioner=diagonal,restriction.mu=0.%d,linsolve.max_iterations=2000,schedule.factor=0.5,stop.tolerance=1e-07]", i+1)
	}
	results.Variants[2].Name = strings.Repeat("long", 15) + "Ω" + strings.Repeat("long", 30)
	results.Variants[3].Label = `$\tau^{2}$`
	w := write(t, results, Options{})
	says(t, w.legendOf("figures/profile-steps.svg"), "nonmonotone[… restriction.mu=0.1,…", "nonmonotone[… restriction.mu=0.2,…", "Ω", "τ 2")
}

func TestFiguresSayWhatCannotBeSeen(t *testing.T) {
	w := twoCollections(t)
	says(t, w.legendOf("figures/profile-steps.svg"), "The curves of μ₀ and twin coincide.")
	says(t, w.legendOf("figures/convergence/bmi/theta9.svg"), "The curves of μ₀ and twin coincide. Not drawn: peer.")
	says(t, w.read(PageFile), "solved at the same value. Not drawn: peer.")
}

func TestCurvesThatDifferByRoundingCoincide(t *testing.T) {
	w := write(t, tabled(t, "a b c\n s/p 0 1:9:-27 1:9:65.6 1:9:65.600001"), Options{})
	says(t, w.legendOf("figures/profile-objective.svg"), "The curves of b and c coincide.")
}

func TestACurveToAWorseValueSaysSo(t *testing.T) {
	dir := t.TempDir()
	stored(t, dir, []store.Variant{{Name: "deep"}, {Name: "quick"}}, numbered(1, "s"))
	results := load(t, dir)
	results.Runs[0].Objective = -27
	results.Judge()
	w := write(t, results, Options{})
	says(t, w.legendOf("figures/convergence/s/theta1.svg"), "deep quick (worse value)")
	says(t, w.open().text(`one("#legend").textContent`), "deep solvedquick worse value")
}

func TestAComponentKeepsItsColour(t *testing.T) {
	colourOf := func(times ...record.Timing) string {
		results := tabled(t, "a\n s/p 0 9:10")
		results.Runs[0].SolveSeconds, results.Runs[0].Times = 8, times
		figure := write(t, results, Options{}).read("figures/components.svg")
		before, _, _ := strings.Cut(figure, ">linsolve<")
		strokes := regexp.MustCompile(`stroke:#\w+`).FindAllString(before, -1)
		return strokes[len(strokes)-1]
	}
	dear, cheap := record.Timing{Slot: "linsolve", Seconds: 5}, record.Timing{Slot: "linsolve", Seconds: 1}
	other := record.Timing{Slot: "newton", Seconds: 2}
	if first, second := colourOf(dear, other), colourOf(cheap, other); first != second {
		t.Errorf("linsolve has %s when it is dearest, and else %s", first, second)
	}
}
