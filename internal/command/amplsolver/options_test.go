package amplsolver

import (
	"fmt"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/labrun-opt/labrun/components"
	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/internal/command/record"
	"github.com/labrun-opt/labrun/internal/command/solve"
	"github.com/labrun-opt/labrun/problems/ampl"
)

func TestEveryCallersSpelling(t *testing.T) {
	parse := func(variable string, arguments ...string) Options {
		t.Helper()
		o, err := ParseOptions(components.Builtin(), variable, arguments)
		if err != nil {
			t.Fatalf("%q and %q: %v", variable, arguments, err)
		}
		return o
	}
	want := parse("", "preset=paper", "threads=2", "time_limit=1m30s", "starts=3", "seed=7", "warm_start=1", "observers=table trace")
	if r := want.Request; r.Config.Preset != "paper" || want.Threads != 2 || r.TimeLimit != 90*time.Second || r.Starts != 3 || r.Seed != 7 ||
		!want.WarmStart || fmt.Sprint(r.Config.Settings) != "[observers=table observers=table trace]" {
		t.Fatalf("got %+v", want)
	}
	for caller, got := range map[string]Options{
		"AMPL":             parse(`preset=paper threads=2 time_limit=90 starts=3 seed=7 observers="table trace" warm_start=1`),
		"AMPL with blanks": parse("preset paper\n\tthreads = 2 warm_start time_limit 9e1 starts= 3 seed =7 observers 'table trace' "),
		"a flag at last":   parse(`preset 'paper' threads 2 warm_start 0 time_limit 90 starts 3 seed 7 observers='table trace' warm_start`),
		"JuMP":             parse("", `preset="paper"`, "threads=2", "time_limit=90.0", "starts=3", "seed=7", "warm_start", `observers="table trace"`),
		"floats":           parse("wantsol=1 outlev 2 warm_start 1.0", "preset=paper", "threads=2.0", "time_limit=90", "starts=3.0", "seed=7.0", "observers=table trace"),
		"arguments win":    parse("preset=auto threads=2 time_limit=90 starts=9 seed=7", "preset=paper", "starts=3", "warm_start=True", "observers=table trace"),
	} {
		if !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got %+v", caller, got)
		}
	}
	if got := parse("observers= starts=3 time_limit=1e20").Request; got.Starts != 3 || got.Config.Settings[1].String() != "observers=" || got.TimeLimit < 1e6*time.Hour {
		t.Errorf("got %+v", got)
	}
}

func TestOptionsOfComponentsAsCallersWriteThem(t *testing.T) {
	for _, no := range []string{"False", "false", "0", "0.0"} {
		o, err := ParseOptions(components.Builtin(), "threads=0 preset=multiplier", []string{"outlev=" + no, "wantsol=True", "method.corrected=" + no, "method.max_outer=2.0", "warm_start=" + no})
		if err != nil || o.WarmStart || strings.Contains(fmt.Sprint(o.Request.Config.Settings), "table") {
			t.Errorf("%s: got %+v, %v", no, o, err)
		}
		if got, err := boolean.Parse(no); got != false {
			t.Errorf("%s is read as %v, %v", no, got, err)
		}
	}
}

func TestAnInaccuratePointIsSolvedOnlyAtTheCallersOwnTolerance(t *testing.T) {
	for _, c := range []struct {
		options, message string
		kktError         record.Number
		want             ampl.ResultCode
	}{
		{"stop.tolerance=1e-3", core.StoppedMessage, 5e-4, 100},
		{"stop.tolerance=1e-5", "no progress", 5e-4, 402},
		{"stop.tolerance=1e-8", core.StoppedMessage, 1e-9, 402},
		{"preset=paper", core.StoppedMessage, 5e-4, 402},
		{"", "no progress", 5e-4, 402},
	} {
		o, err := ParseOptions(components.Builtin(), c.options, nil)
		var outcome solve.Outcome
		outcome.Status, outcome.Message, outcome.KKTError = core.Inaccurate, c.message, c.kktError
		if got := o.resultCode(outcome); err != nil || got != c.want {
			t.Errorf("%+v: got %d, %v", c, got, err)
		}
	}
}

func TestBadOptionsAreNamed(t *testing.T) {
	for variable, want := range map[string]string{
		"timelimit=5":       `the nearest is "time_limit"`,
		"starts.x=5":        `unknown option "starts.x"`,
		"=5":                `unknown option ""`,
		"stop.tolerence=1":  `unknown option "tolerence"`,
		"linsolve=choleski": `the nearest is "cholesky"`,
		"preset=papr":       `the nearest is "paper"`,
		"preset":            "preset=: want",
		"preset='paper":     "labrun_options: the value of preset has no closing quote",
		"threads=-1":        "threads=-1: want",
		"starts=0":          "starts=0: want",
		"starts=2.5":        "starts=2.5: want",
		"outlev=all":        "outlev=all: want",
		"starts seed=1":     "starts=: want",
		"seed=-1":           "seed=-1: want",
		"time_limit=0":      "time_limit=0: want",
		"time_limit=nan":    "time_limit=nan: want",
		"time_limit=-1m":    "time_limit=-1m: want",
		"warm_start=maybe":  "warm_start=maybe: want",
	} {
		if _, err := ParseOptions(components.Builtin(), variable, nil); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%s: the error is %v, want %s", variable, err, want)
		}
	}
}
