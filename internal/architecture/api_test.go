package architecture

import (
	"flag"
	"fmt"
	"go/importer"
	"go/token"
	"go/types"
	"io"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"
)

const apiFile = "testdata/api.txt"

var update = flag.Bool("update", false, "rewrite "+apiFile)

// publicPackages loads every package that another module can import.
func publicPackages(t *testing.T) (packages []*types.Package) {
	output, err := exec.Command("go", "list", "-export", "-f", `{{if ne .Name "main"}}{{.ImportPath}} {{.Export}}{{end}}`, module+"/...").Output()
	if err != nil {
		t.Fatal(err)
	}
	exports := map[string]string{}
	for line := range strings.Lines(string(output)) {
		if path, file, found := strings.Cut(strings.TrimSpace(line), " "); found && !strings.Contains(path+"/", "/internal/") {
			exports[path] = file
		}
	}
	load := importer.ForCompiler(token.NewFileSet(), "gc", func(path string) (io.ReadCloser, error) { return os.Open(exports[path]) })
	for path := range exports {
		pkg, err := load.Import(path)
		if err != nil {
			t.Fatal(err)
		}
		packages = append(packages, pkg)
	}
	return packages
}

// spell leaves out the names of parameters, which a program cannot depend on.
func spell(t types.Type) string {
	short := func(pkg *types.Package) string { return pkg.Name() }
	signature, ok := t.(*types.Signature)
	if !ok {
		return types.TypeString(t, short)
	}
	list := func(tuple *types.Tuple) (words []string) {
		for v := range tuple.Variables() {
			words = append(words, spell(v.Type()))
		}
		return words
	}
	in, out := list(signature.Params()), list(signature.Results())
	if signature.Variadic() {
		in[len(in)-1] = "..." + strings.TrimPrefix(in[len(in)-1], "[]")
	}
	return strings.TrimSuffix(fmt.Sprintf("func(%s) (%s)", strings.Join(in, ", "), strings.Join(out, ", ")), " ()")
}

// promisesOfType gives an interface one line, as a method more breaks those who implement it.
func promisesOfType(t types.Type) (lines []string) {
	var methods []string
	receiver := t
	if !types.IsInterface(t) {
		receiver = types.NewPointer(t)
	}
	for method := range types.NewMethodSet(receiver).Methods() {
		if method.Obj().Exported() {
			methods = append(methods, "."+method.Obj().Name()+" "+spell(method.Type()))
		}
	}
	switch underlying := t.Underlying().(type) {
	case *types.Interface:
		return []string{" type interface { " + strings.Join(methods, "; ") + " }"}
	case *types.Struct:
		lines = []string{" type struct"}
		for field := range underlying.Fields() {
			if field.Exported() {
				lines = append(lines, "."+field.Name()+" field "+spell(field.Type()))
			}
		}
	default:
		lines = []string{" type " + spell(underlying)}
	}
	return append(lines, methods...)
}

func promises(object types.Object) []string {
	switch object.(type) {
	case *types.TypeName:
		return promisesOfType(object.Type())
	case *types.Const:
		return []string{" const " + spell(object.Type())}
	case *types.Var:
		return []string{" var " + spell(object.Type())}
	}
	return []string{" " + spell(object.Type())}
}

func TestTheExportedAPIIsAsListed(t *testing.T) {
	var now []string
	for _, pkg := range publicPackages(t) {
		for _, name := range slices.DeleteFunc(pkg.Scope().Names(), func(name string) bool { return !token.IsExported(name) }) {
			for _, promise := range promises(pkg.Scope().Lookup(name)) {
				now = append(now, strings.TrimPrefix(pkg.Path(), "github.com/labrun-opt/")+": "+name+promise)
			}
		}
	}
	slices.Sort(now)
	if *update {
		if err := os.WriteFile(apiFile, []byte(strings.Join(now, "\n")+"\n"), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	text, err := os.ReadFile(apiFile)
	if err != nil {
		t.Fatal(err)
	}
	listed := strings.FieldsFunc(string(text), func(r rune) bool { return r == '\n' || r == '\r' })
	for _, line := range listed {
		if !slices.Contains(now, line) {
			t.Errorf("gone or changed, which breaks programs: %s", line)
		}
	}
	for _, line := range now {
		if !slices.Contains(listed, line) {
			t.Errorf("new; if it is meant as a promise, run this test with -update: %s", line)
		}
	}
}
