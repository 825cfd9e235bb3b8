package main

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/labrun-opt/labrun/core/problem"
	"github.com/labrun-opt/labrun/internal/command/version"
	"github.com/labrun-opt/labrun/problems/generate"
	"github.com/labrun-opt/labrun/problems/sdpa"
)

// binary is the built command, which the tests run as a user would.
var binary string

// insideVariable names the binary for a test that starts itself again.
const insideVariable = "LABRUN_TEST_BINARY"

func TestMain(m *testing.M) {
	if binary = os.Getenv(insideVariable); binary != "" {
		m.Run()
		return
	}
	folder, err := os.MkdirTemp("", "labrun-test")
	if err != nil {
		panic(err)
	}
	defer func() { _ = os.RemoveAll(folder) }()
	binary = filepath.Join(folder, "labrun.exe")
	// The tests link some thirty programs, which is much quicker without debugging information.
	if err := os.Setenv("GOFLAGS", os.Getenv("GOFLAGS")+" -buildvcs=false -ldflags=-s"); err != nil {
		panic(err)
	}
	if output, err := exec.Command("go", "build", "-o", binary, ".").CombinedOutput(); err != nil {
		panic(fmt.Sprintf("%v\n%s", err, output))
	}
	sdk, err := filepath.Abs("../../plugins/python") // for the examples, which have no copy of it
	if err = errors.Join(err, os.Setenv("PYTHONPATH", sdk), os.Setenv("PYTHONDONTWRITEBYTECODE", "1")); err != nil {
		panic(err)
	}
	m.Run()
}

// tiny is: minimise x + y subject to xy >= 4. The optimum is 4, at (2, 2).
const tiny = "2\n1\n2\n1 1\n0 1 1 2 2\n1 1 1 1 1\n2 1 2 2 1\n"

// workspace is a folder to run commands in. It starts with the problem tiny.dat-s.
type workspace struct {
	*testing.T
	folder string
}

func newWorkspace(t *testing.T) workspace {
	w := workspace{t, t.TempDir()}
	w.write("tiny.dat-s", tiny)
	return w
}

func (w workspace) must(err error) {
	w.Helper()
	if err != nil {
		w.Fatal(err)
	}
}

func (w workspace) write(name, text string) {
	w.Helper()
	w.must(os.WriteFile(filepath.Join(w.folder, name), []byte(text), 0o666))
}

// writeLong writes a problem that is far from solved after its first iteration.
func (w workspace) writeLong(name string) {
	instance, err := generate.New("maxcut", 400, 1)
	w.must(err)
	var b strings.Builder
	w.must(sdpa.Write(&b, instance.Problem.(*problem.SDP)))
	w.write(name, b.String())
}

func (w workspace) read(name string) string {
	w.Helper()
	text, err := os.ReadFile(filepath.Join(w.folder, name))
	w.must(err)
	return string(text)
}

func (w workspace) exists(name string) bool {
	_, err := os.Stat(filepath.Join(w.folder, name))
	return err == nil
}

type outcome struct {
	code           int
	stdout, stderr string
}

func (w workspace) run(args ...string) outcome {
	w.Helper()
	return w.watch(nil, args)
}

// interrupt sends Ctrl-C once the command has printed a line on standard error.
func (w workspace) interrupt(args ...string) outcome {
	w.Helper()
	if runtime.GOOS == "windows" {
		w.Skip("Windows cannot send an interrupt to one process")
	}
	return w.watch(func(p *os.Process) { w.must(p.Signal(os.Interrupt)) }, args)
}

func (w workspace) watch(atFirstLine func(*os.Process), args []string) outcome {
	w.Helper()
	cmd := exec.CommandContext(w.Context(), binary, args...)
	var stdout bytes.Buffer
	cmd.Dir, cmd.Stdout = w.folder, &stdout
	pipe, err := cmd.StderrPipe()
	w.must(errors.Join(err, cmd.Start()))
	stderr := bufio.NewReader(pipe)
	first, err := stderr.ReadString('\n')
	if err == nil && atFirstLine != nil {
		atFirstLine(cmd.Process)
	}
	rest, err := io.ReadAll(stderr)
	w.must(err)
	if err := cmd.Wait(); !errors.As(err, new(*exec.ExitError)) {
		w.must(err)
	}
	return outcome{cmd.ProcessState.ExitCode(), stdout.String(), first + string(rest)}
}

// object checks the exit code, and that standard output is one JSON object and nothing else.
func (w workspace) object(got outcome, code int) map[string]any {
	w.Helper()
	var object map[string]any
	if err := json.Unmarshal([]byte(got.stdout), &object); err != nil || got.code != code {
		w.Fatalf("want exit code %d and JSON (%v), got %+v", code, err, got)
	}
	return object
}

func TestBadUsageExitsWith2AndSaysWhy(t *testing.T) {
	w := newWorkspace(t)
	w.write("typo.toml", "[collections.c]\nfiles = ['*.dat-s']\n[variants.good]\n[variants.bad]\nlinsolve = 'choleski'\n")
	w.write("good.toml", "[collections.c]\nfiles = ['*.dat-s']\n[variants.good]\n")
	w.write("bare.toml", "[collections.c]\nfiles = ['*.dat-s']\n[variants.good]\ntolerance = 1e-3\n")
	w.write("equality.nsdp", "var x(2)\nminimize sumsq(x)\nsum(x) == 1\n")
	w.write("kept.csv", "earlier")
	for args, want := range map[string]string{
		"":                                     "labrun --help",
		"slove tiny.dat-s":                     `the nearest is "solve"`,
		"slove tiny.dat-s --json":              `the nearest is "solve"`,
		"tiny.dat-s":                           "try: labrun solve tiny.dat-s",
		"absent.toml":                          "absent.toml",
		"typo.toml":                            `typo.toml: variants.bad.linsolve: unknown component "choleski"; the nearest is "cholesky"`,
		"good.toml typo.toml":                  "one experiment file",
		"good.toml --jobs 0":                   "--jobs",
		"good.toml --out tiny.dat-s":           "cannot use tiny.dat-s for the results",
		"completion csh":                       "bash, zsh",
		"solve":                                "one problem file",
		"solve absent.dat-s --json":            "absent.dat-s",
		"solve \x1b[2J":                        `\x1b[2J`,
		"solve tiny.dat-s --jsn":               "labrun solve --help",
		"solve tiny.dat-s --preset papr":       `the nearest is "paper"`,
		"solve tiny.dat-s --set stop":          "SLOT=NAME",
		"solve tiny.dat-s --set stop=mine":     "add --plugin PATH",
		"solve tiny.dat-s --threads 0":         "--threads",
		"solve tiny.dat-s --time-limit 60":     "missing unit",
		"solve tiny.dat-s --time-limit -1s":    "--time-limit",
		"solve tiny.dat-s --solution no/x.sol": "cannot write no/x.sol",
		"solve tiny.dat-s --solution=":         "--solution is empty",
		"solve tiny.dat-s --trace .":           "it is a folder",

		"solve good.toml":                       "try: labrun good.toml",
		"solve tiny.dat-s --set tolerance=1e-3": "stop.tolerance",
		"bare.toml":                             "stop.tolerance",
		"solve equality.nsdp --set linsolve=cg --trace kept.csv":      "cg takes no equalities",
		"solve tiny.dat-s --solution ./tiny.dat-s":                    "cannot write ./tiny.dat-s",
		"solve tiny.dat-s --solution same --trace same":               "cannot write same",
		"solve tiny.dat-s --start absent.sol --trace kept.csv":        "absent.sol",
		"solve tiny.dat-s --set method=primal-dual --set penalty=log": "no penalty slot",
	} {
		if got := w.run(strings.Fields(args)...); got.code != 2 || got.stdout != "" || !strings.Contains(got.stderr, want) {
			t.Errorf("labrun %q: got %+v, want %q", args, got, want)
		}
	}
	if w.exists("results") || w.exists("same") || w.read("tiny.dat-s") != tiny || w.read("kept.csv") != "earlier" {
		t.Error("a refused command changed a file")
	}
}

func TestVersionAndComponents(t *testing.T) {
	w := newWorkspace(t)
	if got := w.run("-v"); got.code != 0 || !strings.HasPrefix(got.stdout, "labrun "+version.Number) {
		t.Errorf("got %+v", got)
	}
	listed := fmt.Sprint(w.object(w.run("components", "--json"), 0))
	text := w.run("components").stdout
	for _, want := range []string{"matrix_penalty", "goldstein", "preconditioner", "(0,1)", "stop=paper"} {
		if !strings.Contains(listed, want) || !strings.Contains(text, want) {
			t.Errorf("%s is not listed", want)
		}
	}
}
