package store

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/internal/command/record"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func ended(status core.Status, objective, kkt float64) Result {
	r := Unmeasured(status, "")
	r.Claimed, r.Objective, r.KKTError = status == core.Optimal, record.Number(objective), record.Number(kkt)
	return r
}

// folderOf stores a variant for each result, on one problem.
func folderOf(t *testing.T, known *Reference, results ...Result) string {
	dir := t.TempDir()
	m := Manifest{Repeats: 1, Solved: Criteria{KKT: 1e-6, Objective: 1e-4}, Problems: []Problem{{Name: "p", Reference: known}}}
	for i, result := range results {
		entry := Entry{Variant: i, Repeat: 1, Folder: fmt.Sprint("runs/", i)}
		m.Variants, m.Entries = append(m.Variants, Variant{Name: fmt.Sprint(i)}), append(m.Entries, entry)
		must(t, WriteResult(filepath.Join(dir, entry.Folder), result))
	}
	must(t, WriteManifest(dir, m))
	return dir
}

func TestVerdicts(t *testing.T) {
	maximised := func(r Result) Result { r.Maximize = true; return r }
	convex := func(r Result) Result { r.Shape.Convex = true; return r }
	refuted := ended(core.Inaccurate, 1, 0)
	refuted.Refuted = true
	proved := func(status core.Status, proof core.Proof) Result { r := ended(status, 0, 1); r.Proof = proof; return r }
	admitted := ended(core.Inaccurate, 1, 1e-4)
	admitted.Claimed = true // its stopping test was met
	one := &Reference{Status: core.Optimal, Objective: 1}
	for _, c := range []struct {
		known   *Reference
		results []Result
		want    string
	}{
		{one, []Result{ended(core.Optimal, 1.0001, 1e-6), ended(core.Stalled, 1, 1e-7)}, "true[] true[]"},
		{one, []Result{ended(core.Optimal, 0, 2e-6), ended(core.TimeLimit, 1, 0), refuted}, "false[false_claim] false[] false[]"},
		{nil, []Result{ended(core.Optimal, 2, 0), ended(core.Optimal, 1, 0)}, "true[other_minimum] true[]"},
		{nil, []Result{maximised(ended(core.Optimal, 2, 0)), maximised(ended(core.Optimal, 1, 0))}, "true[] true[other_minimum]"},
		{nil, []Result{convex(ended(core.Optimal, 1.001, 0)), ended(core.Optimal, 1, 0)}, "true[] true[]"},
		{one, []Result{convex(ended(core.Optimal, 1.001, 0)), ended(core.Optimal, 1, 0)}, "true[worse_than_reference] true[]"},
		{one, []Result{ended(core.Optimal, 1.001, 0)}, "true[worse_than_reference]"},
		{one, []Result{maximised(ended(core.Optimal, 1.001, 0))}, "true[better_than_reference]"},
		{one, []Result{ended(core.Infeasible, 0, 1)}, "false[contradicts_reference]"},
		{&Reference{Status: core.Infeasible}, []Result{ended(core.Infeasible, 0, 1), ended(core.Optimal, 0, 0)}, "false[] true[contradicts_reference]"},
		{nil, []Result{proved(core.Infeasible, core.CertificateProof), proved(core.Infeasible, core.LocalProof)}, "true[] false[]"},
		{&Reference{Status: core.Unbounded}, []Result{proved(core.Unbounded, core.CertificateProof)}, "true[]"},
		{one, []Result{proved(core.Infeasible, core.CertificateProof), ended(core.Optimal, 1, 0)}, "true[contradicts_reference] true[]"},
		{nil, []Result{admitted}, "false[]"},
	} {
		results, err := Load(folderOf(t, c.known, c.results...))
		must(t, err)
		var got []string
		for _, run := range results.Runs {
			got = append(got, fmt.Sprintf("%t%v", run.Solved, run.Flags))
		}
		if strings.Join(got, " ") != c.want {
			t.Errorf("got %v, want %s", got, c.want)
		}
	}
}

func TestTheSummaryHasSizesAndGridKeys(t *testing.T) {
	judged := ended(core.Optimal, 1, 0)
	judged.Shape, judged.SolveSeconds, judged.Times = Shape{Variables: 7, Constraints: 2, Blocks: 3, Order: 12}, 1, []record.Timing{{Transport: 0.25}}
	results, err := Load(folderOf(t, nil, judged, Unmeasured(MemoryLimit, "")))
	must(t, err)
	results.Variants[1].Grid = []GridValue{{"starts", "4"}, {"problem.shift", "-1"}, {"problem.name", "=a"}}
	must(t, results.WriteSummary())
	text, err := os.ReadFile(filepath.Join(results.Dir, SummaryFile))
	must(t, err)
	for _, want := range []string{",proof,variables,constraints,blocks,matrix_order,transport_seconds,", ",grid.starts,grid.problem.shift,grid.problem.name\n", ",7,2,3,12,0.25,", ",7,2,3,12,,", ",4,-1,'=a\n"} {
		if !strings.Contains(string(text), want) {
			t.Errorf("%q is not in\n%s", want, text)
		}
	}
}

func TestFaultyFolders(t *testing.T) {
	const result = "runs/1/" + ResultFile
	for _, c := range []struct {
		file, old, changed string
		refused            bool // or else the run counts as not made
		want               string
	}{
		{ManifestFile, `"format": 1`, `"format": 2, "runs": "another form"`, true, "written by a newer labrun: its format is 2, and this version reads up to 1"},
		{result, `"format": 1`, `"format": 2`, true, "written by a newer labrun"},
		{ManifestFile, `"runs/1"`, `"runs/../../up"`, true, "is not within runs/"},
		{ManifestFile, `"variant": 1`, `"variant": 2`, true, "not listed"},
		{ManifestFile, `"variant": 1`, `"variant": 0`, true, "run 2 is listed twice"},
		{ManifestFile, `"repeats": 1`, `"repeats": 9223372036854775807`, true, "2 runs are listed for"},
		{result, "\n}", "", false, "unexpected end"},
		{result, `"optimal"`, `""`, false, "it has no status"},
	} {
		dir := folderOf(t, nil, ended(core.Optimal, 1, 0), ended(core.Optimal, 1, 0))
		path := filepath.Join(dir, c.file)
		text, err := os.ReadFile(path)
		must(t, errors.Join(err, os.WriteFile(path, []byte(strings.Replace(string(text), c.old, c.changed, 1)), 0o666)))
		results, err := Load(dir)
		if (err != nil) != c.refused {
			t.Fatalf("%s: got %v", c.changed, err)
		}
		if !c.refused && results.Runs[0].Solved && results.Runs[1].Status == NotRun {
			err = errors.Join(results.Damaged...)
		}
		if err == nil || !strings.Contains(err.Error(), c.want) || !strings.Contains(err.Error(), path) {
			t.Errorf("%s: got %v, want %q", c.changed, err, c.want)
		}
	}
}

func TestATraceKeepsWholeOuterIterations(t *testing.T) {
	got, err := parseTrace(strings.NewReader("kkt_estimate,final,objective,seconds,newton_steps\r\n9,false,9,9,1\r\n0.5,true,3,0.25,2\r\n0.1,tr"))
	if must(t, err); !reflect.DeepEqual(got, []TracePoint{{Steps: 2, Seconds: 0.25, Objective: 3, KKT: 0.5}}) {
		t.Error(got)
	}
}
