package main

import (
	"archive/zip"
	"bytes"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/labrun-opt/labrun/internal/command/version"
	"github.com/labrun-opt/labrun/internal/testing/testenv"
)

// shell runs commands as a user would, with the folder bin first on PATH.
type shell struct {
	*testing.T
	folder, bin string
}

// run stops at the first command that fails. Its GOFLAGS let the builds share the compiled dependencies.
func (s shell) run(script string, args ...string) string {
	s.Helper()
	cmd := exec.CommandContext(s.Context(), testenv.Program(s, "bash"), append([]string{"-e", "-o", "pipefail", "-c", script, "bash"}, args...)...)
	cmd.Dir = s.folder
	cmd.Env = append(cmd.Environ(), "PATH="+s.bin+string(filepath.ListSeparator)+os.Getenv("PATH"), "GOBIN="+s.bin,
		"CGO_ENABLED=0", "GOFLAGS=-trimpath=false -buildvcs=false -ldflags=-s", "GIT_CONFIG_GLOBAL="+os.DevNull)
	output, err := cmd.CombinedOutput()
	if err != nil {
		s.Fatalf("%v\n%s\nprinted:\n%s", err, script, output)
	}
	return string(output)
}

// cloneThroughURL commits the working tree to a new repository, and clones that.
func cloneThroughURL(t *testing.T) string {
	testenv.Program(t, "git")
	s := shell{t, t.TempDir(), t.TempDir()}
	root, err := filepath.Abs("../../..")
	if err != nil {
		t.Fatal(err)
	}
	s.run(`git init -q --bare origin.git
		commit() { git -C "$root" --git-dir "$here/origin.git" --work-tree . -c user.name=test -c user.email=test@example.invalid "$@"; }
		root=$1 here=$PWD; commit add -A; commit commit -qm test
		git clone -q "file://$here/origin.git" labrun`, root)
	return filepath.Join(s.folder, "labrun")
}

// workAway runs the quick start and a new plugin in a folder that it empties.
func workAway(t *testing.T, folder, bin, quickStart string) {
	s := shell{t, folder, bin}
	s.run(`rm -rf ./*`)
	if got := s.run(`command -v labrun; labrun -v`); !strings.HasPrefix(got, filepath.Join(bin, "labrun")+"\nlabrun "+version.Number) {
		t.Fatalf("the program on PATH is\n%s", got)
	}
	summary := s.run(`cp "$1" .; labrun quickstart.toml --jobs 2 >&2; echo SUMMARY; cat results/quickstart/summary.csv`, quickStart)
	_, summary, _ = strings.Cut(summary, "SUMMARY\n")
	if runs := strings.Count(summary, "\n") - 1; runs < 1 || strings.Count(summary, ",optimal,true,") != runs {
		t.Errorf("the quick start gives\n%s", summary)
	}
	s.run(`labrun new-plugin linesearch "mes idées/search"; cd "mes idées/search"; go build; labrun check ./search; labrun experiment.toml`)
}

// useWheel installs the wheel in a virtual environment that has only numpy, and then has nothing else on PATH.
func useWheel(s shell) {
	got := s.run(`unset PYTHONPATH LABRUN; "$1" -m venv "new env"
		site=$("$1" -c 'import numpy, os; print(os.path.dirname(numpy.__path__[0]))')
		ln -s "$site"/numpy* "new env"/lib/python*/site-packages
		PATH="$PWD/new env/bin"
		pip install -q --no-index --disable-pip-version-check ./*.whl
		python run_page.py README.md
		labrun -v`, testenv.Python(s, "numpy", "ensurepip"))
	if !strings.Contains(got, "labrun "+version.Number) {
		s.Errorf("it printed\n%s", got)
	}
}

func TestEveryTargetHasAWheel(t *testing.T) {
	for _, target := range targets {
		var p platform
		p.os, p.arch, _ = strings.Cut(target, "/")
		program := map[bool]string{false: "labrun", true: "labrun.exe"}[p.os == "windows"]
		wheel, err := p.wheel(os.DirFS("../../../plugins/python"), fstest.MapFS{program: {}, "licenses/go/LICENSE": {}})
		if err != nil {
			t.Fatal(err)
		}
		files, err := zip.NewReader(bytes.NewReader(wheel.content), int64(len(wheel.content)))
		if err != nil {
			t.Fatal(err)
		}
		record := readPage(t, files, distInfo+"RECORD")
		if strings.HasSuffix(wheel.name, "-.whl") || strings.Count(record, "\n") != len(files.File) ||
			!strings.Contains(record, "labrun/bin/"+program+",") || !strings.Contains(record, "/licenses/go/LICENSE,") {
			t.Errorf("%s: %s holds\n%s", target, wheel.name, record)
		}
	}
}

// Release 0.1.0 had the SDK as version 1.0, and pip brought grpcio with it.
func TestTheSourcePackageUpgradesTheSDKAndTheWheelNeedsOnlyNumPy(t *testing.T) {
	python := os.DirFS("../../../plugins/python")
	if source := readPage(t, python, "pyproject.toml"); !regexp.MustCompile(`(?m)^dependencies = .*"grpcio`).MatchString(source) {
		t.Errorf("an installation from source lacks grpcio:\n%s", source)
	}
	metadata, err := wheelMetadata(python)
	if err != nil {
		t.Fatal(err)
	}
	required := regexp.MustCompile(`(?m)^Requires-Dist: (\w+)[^;\n]*$`).FindAllSubmatch(metadata, -1)
	if len(required) != 1 || string(required[0][1]) != "numpy" || !bytes.Contains(metadata, []byte("\nVersion: 1."+version.Number+"\n")) {
		t.Errorf("the wheel has\n%s", metadata)
	}
}

func TestWhatAUserInstalls(t *testing.T) {
	if testing.Short() {
		t.Skip("it compiles labrun again, as for a release")
	}
	if runtime.GOOS == "windows" {
		t.Skip("its commands are for a Unix shell")
	}
	clone, bin := cloneThroughURL(t), t.TempDir()
	shell{t, clone, bin}.run(`go install ./cmd/labrun`)
	t.Run("the manual's commands", func(t *testing.T) { runManual(shell{t, clone, bin}) })

	unpacked, target := t.TempDir(), runtime.GOOS+"/"+runtime.GOARCH
	name := "labrun-" + version.Number + "-" + strings.ReplaceAll(target, "/", "-")
	shell{t, clone, bin}.run(`go run ./internal/tools/release "$1"; tar -xzf "dist/$2.tar.gz" -C "$3"; grep -q "  $2.tar.gz$" dist/SHA256SUMS
		cp experiments/quickstart.toml dist/*.whl plugins/python/tests/with_program/run_page.py README.md "$3"`, target, name, unpacked)
	if err := os.RemoveAll(clone); err != nil {
		t.Fatal(err)
	}
	away := t.TempDir() // one for both, so that Go compiles the plugin's SDK once
	t.Run("from a git URL", func(t *testing.T) { workAway(t, away, bin, filepath.Join(unpacked, "quickstart.toml")) })
	t.Run("from the wheel", func(t *testing.T) { useWheel(shell{t, unpacked, t.TempDir()}) })
	t.Run("from the archive", func(t *testing.T) {
		folder := filepath.Join(unpacked, name)
		shell{t, folder, folder}.run(`ls docs/install.md licenses/github.com/hashicorp/go-plugin/LICENSE`)
		workAway(t, away, folder, filepath.Join(folder, "experiments", "quickstart.toml"))
	})
}

func TestAZipArchiveHoldsItsFiles(t *testing.T) {
	archive, err := zipped(fstest.MapFS{"labrun/labrun.exe": {Data: []byte("program")}})
	if err != nil {
		t.Fatal(err)
	}
	files, err := zip.NewReader(bytes.NewReader(archive), int64(len(archive)))
	if err != nil {
		t.Fatal(err)
	}
	if got, err := fs.ReadFile(files, "labrun/labrun.exe"); string(got) != "program" {
		t.Errorf("got %q, error %v", got, err)
	}
}
