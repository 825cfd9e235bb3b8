package main

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// writeRepeated writes a gzip file of a head and then about that many mebibytes of one text.
func (w workspace) writeRepeated(name, head, text string, mebibytes int) {
	member := func(content string) string {
		var b bytes.Buffer
		packer := gzip.NewWriter(&b)
		_, err := packer.Write([]byte(content))
		w.must(errors.Join(err, packer.Close()))
		return b.String()
	}
	w.write(name, member(head)+strings.Repeat(member(strings.Repeat(text, 1<<20/len(text))), mebibytes))
}

func nlHeader(variables int) string {
	return fmt.Sprintf("g3 1 1 0\n%d 0 1 0 0\n0 1\n0 0\n0 1 0\n0 0 0 1\n0 0 0 0 0\n0 0\n0 0\n0 0 0 0 0\n", variables)
}

// nlOverAll has an objective of an operator and then each variable in the given format.
func nlOverAll(n int, operator, operand, end string) string {
	text := []byte(nlHeader(n) + "O0 0\n" + operator)
	for j := range n {
		text = fmt.Appendf(text, operand, j)
	}
	return string(text) + end + "b\n" + strings.Repeat("3\n", n)
}

func TestSolveRefusesWhatIsPastItsLimitsUnderACap(t *testing.T) {
	w := newWorkspace(t)
	w.write("sparse.dat-s", "")
	w.must(os.Truncate(filepath.Join(w.folder, "sparse.dat-s"), 2<<30+1))
	w.writeRepeated("bomb.dat-s.gz", "", " ", 4000)
	w.writeRepeated("bomb.nl.gz", nlHeader(1), "\n", 300)
	w.write("order.dat-s", "1\n1\n100001\n1\n")
	w.write("rows.dat-s", "1\n1\n-2000000000\n1\n")
	w.write("variables.dat-s", "2000000000\n1\n1\n1\n")
	w.write("variables.nl", nlHeader(2_000_000_000))
	w.write("sum.nl", nlOverAll(30_000, "o44\no54\n30000\n", "v%d\n", ""))
	w.write("product.nl", nlOverAll(30_000, "", "o2\nv%d\n", "n1\n"))
	w.write("nested.json", `{"x":`+strings.Repeat("[", 1_000_000))
	w.writeRepeated("long.sol.gz", "", "0 ", 30)
	w.write("long.json", `{"x":[`+strings.Repeat("0,", 5_000_000)+"0]}")
	for _, c := range []struct {
		args, cause string
		mebibytes   int
	}{
		{"sparse.dat-s", "larger than the limit of 2048 MiB", 256},
		{"bomb.dat-s.gz", "expand more than 100 times", 768},
		{"bomb.nl.gz", "expand more than 100 times", 768},
		{"order.dat-s", "the limit on its order is 100000", 256},
		{"rows.dat-s", "would be empty", 256},
		{"variables.dat-s", "too few costs", 256},
		{"variables.nl", "the header announces 2000000000 variables", 256},
		{"sum.nl", "more than 67108864 nonzero entries", 256},
		{"product.nl", "more than 67108864 nonzero entries", 1280},
		{"tiny.dat-s --start nested.json", "exceeded max depth", 256},
		{"tiny.dat-s --start long.sol.gz", "values of x for 2 variables", 256},
		{"tiny.dat-s --start long.json", "too many values", 256},
	} {
		// The cap is on writable memory and on processor seconds, so a busy machine does not meet it.
		cmd := exec.Command("sh", "-c", fmt.Sprintf(`ulimit -d %d && ulimit -t 5 && exec "$0" solve %s`, c.mebibytes<<10, c.args), binary)
		cmd.Dir, cmd.Env = w.folder, append(os.Environ(), "GOMAXPROCS=2")
		output, err := cmd.CombinedOutput()
		if cmd.ProcessState.ExitCode() != exitBadInput || !bytes.HasPrefix(output, []byte("labrun: ")) || !bytes.Contains(output, []byte(c.cause)) {
			t.Errorf("%s: %v: %.400s", c.args, err, output)
		}
	}
}

// writeFilling writes a small LP whose Newton matrix has a large factor.
func (w workspace) writeFilling(name string) {
	const variables, rows = 20000, 40000
	random := rand.New(rand.NewPCG(1, 2))
	text := fmt.Appendf(nil, "%d\n1\n%d\n%s\n", variables, -rows, strings.Repeat("0 ", variables))
	for row := 1; row <= rows; row++ {
		text = fmt.Appendf(text, "0 1 %d %[1]d -1\n", row)
		for k := range 4 {
			text = fmt.Appendf(text, "%d 1 %d %[2]d 1\n", 1+4*random.IntN(variables/4)+k, row)
		}
	}
	w.write(name, string(text))
}

func TestSparseFillIsRefusedUnderEachLimit(t *testing.T) {
	w := newWorkspace(t)
	w.writeFilling("lp.dat-s")
	for limit, want := range map[string]string{"ulimit -v 2400000": "ulimit -v leaves", "ulimit -d 600000": "ulimit -d leaves", "export GOMEMLIMIT=512MiB": "GOMEMLIMIT allows 0.5 GiB"} {
		cmd := exec.Command("sh", "-c", limit+` && exec "$0" solve lp.dat-s --preset multiplier`, binary)
		cmd.Dir, cmd.Env = w.folder, append(os.Environ(), "GOMAXPROCS=2")
		output, err := cmd.CombinedOutput()
		if cmd.ProcessState.ExitCode() != exitBadInput || !bytes.Contains(output, []byte("the factors of a matrix")) || !bytes.Contains(output, []byte(want)) {
			t.Errorf("%s: %v: %.400s", limit, err, output)
		}
	}
}

func TestTheDerivativesOfANonlinearMatrixAreRefusedBeforeTheyAreCopied(t *testing.T) {
	cmd := exec.Command(binary, "truss", "example:cantilever", "--grid", "6x5x4", "--buckling", "--quiet")
	cmd.Env = append(os.Environ(), "GOMEMLIMIT=200MiB")
	if output, _ := cmd.CombinedOutput(); cmd.ProcessState.ExitCode() != exitBadInput || !bytes.Contains(output, []byte("the derivatives of a matrix constraint")) {
		t.Errorf("got %.400s", output)
	}
}

// The data alone nearly fill these limits, so each stage that copies them must look first.
func TestCopiesOfLargeDataAreRefusedWithoutACrash(t *testing.T) {
	w := newWorkspace(t)
	w.write("dense.nsdp", "var X symmetric(70)\nparam A = ones(70) - 3*eye(70)\nminimize trace(X)\nA'*X*A - X << -1\n")
	for _, kibibytes := range []string{"400000", "600000", "800000"} {
		cmd := exec.Command("sh", "-c", `ulimit -d $1 && exec "$0" solve dense.nsdp`, binary, kibibytes)
		cmd.Dir, cmd.Env = w.folder, append(os.Environ(), "GOMAXPROCS=2")
		if output, _ := cmd.CombinedOutput(); !bytes.HasPrefix(output, []byte("labrun: cannot")) || !bytes.Contains(output, []byte("ulimit -d leaves")) {
			t.Errorf("%s KiB: %.400s", kibibytes, output)
		}
	}
}

func TestAutoKeepsToTheMemoryOfARun(t *testing.T) {
	w := newWorkspace(t)
	w.writeFilling("lp.dat-s")
	w.write("e.toml", "limits = { memory = '300MiB', time = '1m' }\ncollections.lp = { files = ['lp.dat-s'] }\n[variants.auto]\n[variants.direct]\npreset = 'multiplier'\n")
	got := w.run("e.toml")
	summary := w.read("results/e/summary.csv")
	for _, want := range []string{"projection", "memory_limit", "the limit of the run leaves"} {
		if !strings.Contains(summary, want) {
			t.Errorf("no %q in %s after %+v", want, summary, got)
		}
	}
}

// Each of these would take minutes if it were not cut off.
func TestTheTimeLimitCoversReadingAndAnalysing(t *testing.T) {
	w := newWorkspace(t)
	w.write("long.nsdp", "var x\nminimize sum(sum(sin(i*j + x) for i in 1:2000) for j in 1:1000)\n")
	if got := w.object(w.run("solve", "long.nsdp", "--time-limit", "1ns", "--json"), 1); got["status"] != "time_limit" || got["message"] != "the time limit was reached before the problem was read" {
		t.Errorf("got %v", got)
	}
	got := w.object(w.run("truss", "example:cantilever", "--grid", "10x10x9", "--time-limit", "2s", "--json"), 1)
	if got["status"] != "time_limit" || got["uniform"] != nil {
		t.Errorf("got the status %v, and the analysis %.100v", got["status"], got["uniform"])
	}
}
