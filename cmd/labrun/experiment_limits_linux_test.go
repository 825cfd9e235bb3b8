package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
)

func TestExperimentsAndResultsPastALimitAreRefusedCheaply(t *testing.T) {
	w := withFixtures(t)
	refused := func(want string, args ...string) {
		t.Helper()
		cmd := exec.Command("sh", append([]string{"-c", `ulimit -d 400000; ulimit -t 5; exec "$0" "$@"`, binary}, args...)...)
		cmd.Dir = w.folder
		if output, _ := cmd.CombinedOutput(); cmd.ProcessState.ExitCode() != 2 || !strings.Contains(string(output), want) {
			t.Errorf("want %q, got %v: %.300s", want, cmd.ProcessState, output)
		}
	}
	numbered := func(n int, form string) string {
		var b strings.Builder
		for i := range n {
			fmt.Fprintf(&b, form, i+2)
		}
		return b.String()
	}
	const variant, collection = "[variants.v]\n", "[collections.c]\nfiles = ['tiny.dat-s']\n"
	thousand := "[" + numbered(1000, "%d,") + "]"
	w.write("large.csv", strings.Repeat("a,1\n", 5<<20))
	for want, text := range map[string]string{
		"may have at most 1 MiB":                     strings.Repeat("#\n", 1<<20),
		"line 1: brackets or dotted keys are nested": "a = " + strings.Repeat("{a=[", 200_000),
		"line 2: brackets or dotted keys are nested": "\n" + strings.Repeat("a.", 400_000) + "a = 1",
		"1000000000 points; the limit is 1000":       collection + variant + fmt.Sprintf("grid = { starts = %s, seed = %[1]s, method.max_outer = %[1]s }", thousand),
		"a grid may have at most 32 keys":            collection + variant + numbered(40, "grid.problem.k%d = [1]\n"),
		"there are 20000; the limit is 10000":        collection + numbered(20_000, "[variants.v%d]\n"),
		"more than 10000 variants":                   collection + variant + "grid.seed = " + thousand + numbered(1000, "\n[variants.w%d]\nextends = 'v'"),
		"more than 100 variants extend one another":  collection + "[variants.first]\nextends = " + numbered(200, "'v%d'\n[variants.v%[1]d]\nextends = ") + "'v'\n" + variant,
		"make 1000000 runs; the limit is 500000":     variant + fmt.Sprintf("[collections.c]\nfamily = 'maxcut'\nsizes = %s\nseeds = %[1]s", thousand),
		"2000 patterns; the limit is 1000":           variant + collection + "exclude = [" + numbered(2000, "'%d',") + "]",
		"has ** more than 3 times":                   variant + collection + "exclude = '" + strings.Repeat("**/", 100) + "x'",
		"larger than the limit of 16 MiB":            variant + collection + "references = 'large.csv'",
	} {
		w.write("e.toml", text)
		refused(want, "e.toml")
	}

	manifest := filepath.Join(w.folder, "results1/manifest.json")
	w.must(os.Truncate(manifest, 1<<30))
	refused("want a plain file of at most 512 MiB", "report", "results1")
	w.must(os.Remove(manifest))
	w.must(syscall.Mkfifo(manifest, 0o666))
	refused("want a plain file", "report", "results1")
	w.must(os.Remove(manifest))
	w.write("results1/manifest.json", strings.Repeat("[", 1<<20))
	refused("exceeded max depth", "report", "results1")
}
