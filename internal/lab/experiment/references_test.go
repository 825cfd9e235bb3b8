package experiment

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/labrun-opt/labrun/internal/command/fetch"
)

var spreadsheets = []string{
	"name,objective\na,-1.5\nb,infeasible\nc,\n",
	"Optima\n\nProblem;Objective\na;-1,5\n;\nb;Infeasible\nc;n/a\n",
	"file\texpect\tobjective\nlib/a.dat-s\toptimal\t-15e-1\nb.dat-s.gz\tInfeasible\t\n",
	"name,objective,,\na,-1.5,a note without a heading\nb,infeasible\n",
	"\"name\";\"objective\";\"note\"\n\"a\";-1,5;\"two\nlines\"\nb;infeasible;see x, file, y\n",
	"Optima of the 5\" beams\nname,objective\na\u200b, -1.5\nb,infeasible\n",
	"sep=;\nname;objective\na;-1,5\nb;infeasible\n",
}

func TestReferencesAsSpreadsheetsSaveThem(t *testing.T) {
	for _, text := range spreadsheets {
		known, err := parseReferences(text, "objective")
		if err != nil || known["a"].String() != "-1.5" || known["b"].String() != "infeasible" || known["c"].Reference != nil {
			t.Errorf("%q: got %v, %v", text, known, err)
		}
	}
}

func TestAmbiguousReferencesAreRefused(t *testing.T) {
	for text, want := range map[string]string{
		"name;objective\na;12.500\nb;0,5\n": `line 3: "0,5" and "12.500" have different decimal marks`,
		"name,objective\na,1,5\n":           "line 2: 3 cells under a header of 2",
		"name,objective\na,\"1,500\"\n":     `line 2: want a number`,
		"name,objective\na,1\na,2\n":        `line 3: "a" is listed twice`,
		"name,objective\n\"a,1\nb,2\n":      "line 2: a quotation mark has no partner",
		"name,value\na,1\n":                 `unknown column "objective"`,
	} {
		if _, err := parseReferences(text, "objective"); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", text, err, want)
		}
	}
}

func TestNamesMatchHoweverComposedAndOthersAreNoticed(t *testing.T) {
	table := filepath.Join(t.TempDir(), "optima.csv")
	if err := os.WriteFile(table, []byte("name,kind,objective\nthéta,Easy,23\nbêta,easy,1\nGAMMA,easy,2\n"), 0o666); err != nil {
		t.Fatal(err)
	}
	for kinds, want := range map[string]string{
		"":               `references: 1 of the problems are not listed, such as "gamma"`,
		"kinds = 'easy'": `kinds: 1 of the problems are left out as the references give them no kind, such as "gamma"`,
	} {
		text := fmt.Sprintf("[variants.v]\n[collections.c]\nfiles = '*.dat-s'\nexclude = 'bêta'\nreferences = '%s'\n%s", table, kinds)
		e, err := load(t, text, "the\u0301ta.dat-s", "be\u0302ta.dat-s", "gamma.dat-s")
		if err != nil {
			t.Fatal(err)
		}
		if last := e.Problems[len(e.Problems)-1]; last.Reference == nil || last.Reference.Objective != 23 || len(e.Warnings) != 1 || !strings.HasSuffix(e.Warnings[0], want) {
			t.Errorf("got %+v with the warnings %q", e.Problems, e.Warnings)
		}
	}
}

func FuzzReferences(f *testing.F) {
	for _, text := range spreadsheets {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		known, _ := parseReferences(text, "objective")
		for name, row := range known {
			if row.Reference != nil && !(math.Abs(row.Objective) <= math.MaxFloat64) {
				t.Errorf("%s has the value %v, which JSON cannot hold", name, row.Objective)
			}
		}
	})
}

func TestOwnReferencesHoldOnlyForTheirOwnProblem(t *testing.T) {
	cache := t.TempDir()
	t.Setenv(fetch.CacheVariable, cache)
	if err := os.CopyFS(cache, fstest.MapFS{"penlab/tim.geo": {}, "penlab/tb1.geo": {}, "penlab/bmi_f4e.mat": {}}); err != nil {
		t.Fatal(err)
	}
	for collection, want := range map[string]string{
		"files = ['example:nsdp/ros*', 'example:column']":                                    "nsdp/rosensuzuki -44, nsdp/rosensuzuki-scaled -44, column none",
		"files = ['example:nsdp/mimo-*'], kinds = ['degenerate']":                            "nsdp/mimo-threshold 2.079442",
		"files = ['example:nsdp/face-4'], options = { n = 5 }":                               "nsdp/face-4 none",
		"files = ['example:nsdp/noll'], references = { 'nsdp/noll' = 3 }":                    "nsdp/noll 3",
		"fetched = 'penlab', include = ['bmi_f4e', 'tim']":                                   "bmi_f4e -27.4161011, tim 9025",
		"fetched = 'penlab', include = ['tb1', 'tim'], options = { buckling = true }":        "tb1 none, tim 12086.5",
		"fetched = 'penlab', include = ['tim'], grid = { buckling = [false, true] }":         "tim[buckling=false] 9025, tim[buckling=true] 12086.5",
		"fetched = 'penlab', include = ['tim'], options = { buckling = true, young = 1000 }": "tim none",
	} {
		e, err := load(t, "collections.c = { "+collection+" }\n"+oneVariant)
		if err != nil {
			t.Fatal(err)
		}
		var got []string
		for _, p := range e.Problems {
			reference := "none"
			if p.Reference != nil {
				reference = p.Reference.String()
			}
			got = append(got, p.Name+" "+reference)
		}
		if strings.Join(got, ", ") != want {
			t.Errorf("%s: got %q", collection, got)
		}
	}
}

func TestReferencesInWindows1252(t *testing.T) {
	table := filepath.Join(t.TempDir(), "optima.csv")
	if err := os.WriteFile(table, []byte("name;objective\r\nth\xe9ta;2,5\r\n"), 0o666); err != nil {
		t.Fatal(err)
	}
	e, err := load(t, fmt.Sprintf("[variants.v]\n[collections.c]\nfiles = '*.dat-s'\nreferences = '%s'", table), "théta.dat-s")
	if err != nil {
		t.Fatal(err)
	}
	if got := e.Problems[0].Reference; got == nil || got.Objective != 2.5 {
		t.Errorf("got %v", got)
	}
}
