// Package baseline drives other solvers: it writes their input, builds their command and
// reads their answer. docs/experiments.md describes the settings that each one gets.
package baseline

import (
	"context"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/labrun-opt/labrun/core/problem"
)

// Revision rises with any change here that can alter a result, so that stored runs are made again.
const Revision = 3

// Solver is another solver with its settings.
type Solver struct {
	Adapter string            `json:"adapter,omitempty"` // empty for a general command
	Program string            `json:"program"`           // absolute
	Args    []string          `json:"args,omitempty"`    // of a general command, with placeholders
	Format  Format            `json:"format,omitempty"`  // of a general command; empty takes the first that fits
	Options map[string]string `json:"options,omitempty"`
	Env     map[string]string `json:"env,omitempty"`
	// Iterations is a regular expression whose group finds their number in the output of a general command.
	Iterations string `json:"iterations,omitempty"`
	Release    string `json:"release,omitempty"` // of a Python module, as the hash of Program says nothing of it
}

// Placeholders are what the arguments of a general command may hold.
var Placeholders = []string{"{problem}", "{solution}", "{job}", "{threads}", "{seed}"}

// Takes reports whether the arguments of a general command hold a placeholder.
func (s Solver) Takes(placeholder string) bool {
	return slices.ContainsFunc(s.Args, func(arg string) bool { return strings.Contains(arg, placeholder) })
}

// adapter is what differs between solvers.
type adapter struct {
	program string
	format  Format
	arrange func(*problem.SDP) *problem.SDP // if set, changes what the SDPA file holds
	pack    packing                         // of a conic solver
	// versionArgs make it print a line in which version finds the number.
	versionArgs []string
	version     string
	// options lists those that it knows. With none, the solver itself refuses unknown ones.
	options []string
	// setUp returns the arguments, and any files that they need by name.
	setUp func(options map[string]string) (args []string, files map[string]string)
	claim func(log string, exitCode int) Claim
	// read is nil if the solution has a format that a general command may use.
	read func(path string, p *problem.Checked) (problem.Solution, error)
}

var adapters = map[string]func() adapter{"csdp": csdp, "sdpa": sdpaSolver, "dsdp": dsdp, "ipopt": ipopt, "clarabel": clarabel, "scs": scs}

// Adapters lists the solvers that need no command.
func Adapters() []string { return slices.Sorted(maps.Keys(adapters)) }

func (s Solver) adapter() adapter {
	if ready, ok := adapters[s.Adapter]; ok {
		return ready()
	}
	return adapter{format: s.Format, claim: s.claimOfCommand, setUp: func(map[string]string) ([]string, map[string]string) {
		return slices.Clone(s.Args), nil
	}}
}

// UsualProgram is the name under which the solver of an adapter is installed.
func (s Solver) UsualProgram() string { return s.adapter().program }

// KnownOptions is nil if only the solver itself can tell.
func (s Solver) KnownOptions() []string { return s.adapter().options }

// Version asks the solver of an adapter, and is empty if it does not tell.
func (s Solver) Version(ctx context.Context) string {
	a := s.adapter()
	if a.version == "" {
		return s.Release
	}
	ctx, cancel := context.WithTimeout(ctx, 10*time.Second)
	defer cancel()
	cmd := exec.CommandContext(ctx, s.Program, a.versionArgs...)
	cmd.WaitDelay = time.Second
	output, _ := cmd.Output() // CSDP tells its version only as part of a complaint
	return lastMatch(a.version, string(output))
}

// Run is what the placeholders of a command stand for.
type Run struct {
	Source
	Job     string // the path of the run's job.json
	Threads int
	Seed    uint64
}

// Command returns the command that solves the input in folder, where it is to run, and writes its parameter files.
func (s Solver) Command(folder string, run Run) (*exec.Cmd, error) {
	args, files := s.adapter().setUp(s.Options)
	for name, text := range files {
		if err := os.WriteFile(filepath.Join(folder, name), []byte(text), 0o666); err != nil {
			return nil, err
		}
	}
	values := strings.NewReplacer("{problem}", inputIn(folder, run.Source), "{solution}", solutionFile, "{job}", run.Job,
		"{threads}", strconv.Itoa(run.Threads), "{seed}", strconv.FormatUint(run.Seed, 10))
	for i, arg := range args {
		args[i] = values.Replace(arg)
	}
	cmd := exec.Command(s.Program, args...)
	cmd.Dir, cmd.Env = folder, s.environment()
	return cmd, nil
}

// lastMatch returns what the group of a regular expression finds last.
func lastMatch(pattern, text string) string {
	matches := regexp.MustCompile(pattern).FindAllStringSubmatch(text, -1)
	if len(matches) == 0 {
		return ""
	}
	return strings.TrimSpace(matches[len(matches)-1][1])
}

// parameter is an option with the value that it has unless the user gives one.
type parameter struct{ name, value string }

func namesOf(parameters []parameter) []string {
	var names []string
	for _, p := range parameters {
		names = append(names, p.name)
	}
	return names
}

// settings lists each name with its value, by name. Those that are given replace the defaults.
func settings(defaults, given map[string]string, between string) (list []string) {
	all := map[string]string{}
	maps.Copy(all, defaults)
	maps.Copy(all, given)
	for _, name := range slices.Sorted(maps.Keys(all)) {
		list = append(list, name+between+all[name])
	}
	return list
}
