// Package architecture holds the tests that keep imports running one way, and the exported API as it is.
package architecture

import (
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path"
	"slices"
	"strconv"
	"strings"
	"testing"
)

const module = "github.com/labrun-opt/labrun"

// anywhere is the layer that all may import.
const anywhere = "internal/limits"

// mayImport gives, for each layer, the other layers that it may import. A package
// belongs to the longest entry that contains it. Tests may import anything.
var mayImport = map[string][]string{
	".":                       {},
	"cmd":                     {"internal", "internal/lab/nsdplib", "components", "plugins", "problems", "core", "core/slot", "core/host", "core/registry", "core/problem", "core/linalg"},
	"internal":                {"internal/python", "core/nonsmooth", ".", "experiments", "internal/lab/nsdplib", "internal/problemoptions", "internal/text/csvfile", "internal/text/tomlfile", "components", "plugins", "problems", "core", "core/slot", "core/host", "core/registry", "core/problem", "core/linalg"},
	"components":              {"internal/text/tomlfile", "core/method", "core", "core/slot", "core/host", "core/registry", "core/problem", "core/linalg"},
	"plugins":                 {"internal/python", "core", "core/slot", "core/host", "core/registry", "core/problem", "core/linalg"},
	"problems":                {"experiments", "internal/lab/nsdplib", "internal/problemoptions", "internal/text/csvfile", "internal/text/tomlfile", "core/registry", "core/problem", "core/linalg"},
	"internal/lab/nsdplib":    {},
	"internal/python":         {},
	"internal/text/csvfile":   {},
	"internal/text/tomlfile":  {"core/registry"},
	"internal/problemoptions": {"core/registry"},
	"experiments":             {},
	"core/slot":               {"core/registry", "core/problem", "core/linalg"},
	"core":                    {"core/method", "core/internal", "core/slot", "core/registry", "core/problem"},
	"core/host":               {"core/slot", "core/internal", "core/problem", "core/linalg", "core/internal/parallel"},
	"core/internal":           {"core/host", "core/slot", "core/registry", "core/problem", "core/linalg", "core/internal/parallel", "core/internal/panics", "core/internal/spectrum"},
	// A built-in method uses nothing that a researcher's cannot.
	"core/method":            {"core/nonsmooth", "core/host", "core/slot", "core/registry", "core/problem", "core/linalg"},
	"core/nonsmooth":         {"core/linalg"},
	"core/problem":           {"core/linalg", "core/internal/spectrum", "core/internal/cone"},
	"core/internal/cone":     {"core/linalg"},
	"core/internal/spectrum": {"core/linalg"},
	"core/linalg":            {"core/internal/parallel"},
	"core/internal/parallel": {"core/internal/panics"},
	"core/internal/panics":   {},
	"core/registry":          {},
	anywhere:                 {},
}

// confined gives the one layer that may import an outside package. No layer may use cgo.
var confined = map[string]string{
	"C":                              "",
	"github.com/hashicorp/go-plugin": "plugins",
	"github.com/spf13/cobra":         "cmd",
}

func within(pkg, root string) bool { return pkg == root || strings.HasPrefix(pkg, root+"/") }

func layerOf(pkg string) string {
	longest := ""
	for layer := range mayImport {
		if within(pkg, layer) && len(layer) > len(longest) {
			longest = layer
		}
	}
	return longest
}

func allowed(from, imported string) bool {
	layer := layerOf(from)
	if imported == module {
		imported += "/."
	}
	if pkg, ours := strings.CutPrefix(imported, module+"/"); ours {
		return layerOf(pkg) == layer || pkg == anywhere || slices.Contains(mayImport[layer], layerOf(pkg))
	}
	for root, owner := range confined {
		if within(imported, root) {
			return layer == owner
		}
	}
	return true
}

func TestRulesTellTheDirectionsApart(t *testing.T) {
	for _, c := range []struct {
		from, imported string
		want           bool
	}{
		{"components/stop", module + "/core", true},
		{"core/method/multiplier", module + "/core/host/form", true},
		{"core/method/multiplier", module + "/core/internal/verdict", false},
		{"core/method/multiplier", module + "/core/internal/parallel", false},
		{"core/method/multiplier", module + "/core", false},
		{"core/internal/run", module + "/components/stop", false},
		{"core/linalg", module + "/core/problem", false},
		{"problems/sdpa", module + "/core/problem", true},
		{"problems/sdpa", module + "/core", false},
		{"plugins", module + "/components", false},
		{"plugins", "github.com/hashicorp/go-plugin", true},
		{"internal/lab/runner", "github.com/hashicorp/go-plugin/runner", false},
		{"core/linalg", "C", false},
	} {
		if got := allowed(c.from, c.imported); got != c.want {
			t.Errorf("%s importing %s: allowed is %t", c.from, c.imported, got)
		}
	}
}

// The files are parsed here, so that those of every platform are seen.
func TestImportsRunOneWay(t *testing.T) {
	root, seen := os.DirFS("../../.."), map[string]bool{}
	err := fs.WalkDir(root, ".", func(file string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && file != "." && (strings.HasPrefix(entry.Name(), ".") || entry.Name() == "testdata" || file == "results"):
			return fs.SkipDir
		case !strings.HasSuffix(file, ".go") || strings.HasSuffix(file, "_test.go"):
			return nil
		}
		pkg := path.Dir(file)
		if seen[layerOf(pkg)] = true; layerOf(pkg) == "" {
			t.Errorf("%s is in no layer", file)
		}
		parsed, err := parser.ParseFile(token.NewFileSet(), "../../../"+file, nil, parser.ImportsOnly)
		if err != nil {
			return err
		}
		for _, spec := range parsed.Imports {
			if imported, _ := strconv.Unquote(spec.Path.Value); !allowed(pkg, imported) {
				t.Errorf("%s may not import %s", file, imported)
			}
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	for layer := range mayImport {
		if !seen[layer] {
			t.Errorf("found no file in the layer %s", layer)
		}
	}
}
