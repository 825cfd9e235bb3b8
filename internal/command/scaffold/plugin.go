package scaffold

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"path"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strconv"
	"strings"

	"github.com/labrun-opt/labrun"
	"github.com/labrun-opt/labrun/components"
	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/core/registry"
	"github.com/labrun-opt/labrun/plugins"
)

// The languages that a plugin can be started in.
const (
	Go     = "go"
	Python = "python"
)

const module = "github.com/labrun-opt/labrun"

// Plugin is a starter plugin.
type Plugin struct {
	Slot, Language string
	Name           string // of its component
	Source         string // the file to edit
	Program        string // the file that labrun runs
	Trial          Trial  // of a component, not of a problem
}

// NewPlugin writes a starter plugin into dir, and names its component after that.
func NewPlugin(catalog *components.Catalog, slot, language, dir string) (Plugin, error) {
	absolute, err := filepath.Abs(dir)
	if err != nil {
		return Plugin{}, err
	}
	if slot = strings.ReplaceAll(slot, "-", "_"); slot == "observer" {
		slot = core.ObserverSlot.Name
	}
	name := strings.Trim(regexp.MustCompile(`[^A-Za-z0-9_-]+`).ReplaceAllString(filepath.Base(absolute), "-"), "-")
	p := Plugin{Slot: slot, Language: language, Name: name}
	switch {
	case !slices.Contains(plugins.Slots(), slot):
		return p, registry.Unknown("slot", slot, plugins.Slots())
	case name == "":
		return p, fmt.Errorf("the component is named after %s, so that needs a letter or digit of ASCII", absolute)
	case slices.Contains(catalog.Names(slot), name):
		return p, fmt.Errorf("the slot %s has a built-in named %s; choose another name for the folder", slot, name)
	}
	if p.Trial, err = newTrial(catalog, slot); err != nil {
		return p, err
	}
	f := files{}
	switch language {
	case Go:
		err = p.addGo(f)
	case Python:
		err = p.addPython(f)
	default:
		err = registry.Unknown("language", language, []string{Go, Python})
	}
	if err = cmp.Or(err, f.render("README.md", "README.md", p), f.render("experiment.toml", "experiment.toml", p)); err != nil {
		return p, err
	}
	return p, f.write(dir, refuseExisting)
}

// Commands lists what builds, tests and runs the plugin, in its folder.
func (p Plugin) Commands() []string {
	commands := []string{"go build", "go test"}
	if p.Language == Python {
		commands = []string{"python3 -m unittest"}
	}
	return append(commands, "labrun check ."+string(filepath.Separator)+p.Program, "labrun experiment.toml")
}

// starter returns a starter's source with the component renamed.
func (p Plugin) starter(file string) ([]byte, error) {
	text, err := labrun.Source.ReadFile(file)
	return bytes.Replace(text, []byte(`"starter"`), []byte(strconv.Quote(p.Name)), 1), err
}

// addGo makes a module that needs no download of labrun: it has a copy, and labrun's own requirements.
func (p *Plugin) addGo(f files) (err error) {
	const sdk = "labrun-sdk"
	// go build names the program after the module's last element, unless that looks like a version.
	p.Source, p.Program = "main.go", p.Name
	if p.Name == sdk || p.Name == "vendor" || p.Name == "results" || regexp.MustCompile(`^v\d+$`).MatchString(p.Name) {
		p.Program += "-plugin"
	}
	mod, noMod := labrun.Source.ReadFile("go.mod")
	sum, noSum := labrun.Source.ReadFile("go.sum")
	f[p.Source], err = p.starter(path.Join("plugins/starters", p.Slot, "main.go"))
	_, requirements, _ := bytes.Cut(mod, []byte("\n"))
	f["go.mod"] = fmt.Appendf(nil, "module labrun-plugin/%s\n%s\nrequire %s v0.0.0\n\nreplace %[3]s => ./%s\n", p.Program, requirements, module, sdk)
	f["go.sum"] = sum
	if runtime.GOOS == "windows" {
		p.Program += ".exe"
	}
	return errors.Join(err, noMod, noSum, f.render("main_test.go", "main_test.go.txt", p), f.copyFolder(labrun.Source, ".", sdk))
}

func (p *Plugin) addPython(f files) (err error) {
	// A file named after the component could hide a module such as random or scipy.
	p.Source, p.Program = "plugin.py", "plugin.py"
	f[p.Source], err = p.starter("plugins/python/starters/" + p.Slot + ".py")
	test, noTest := labrun.Source.ReadFile("plugins/python/starters/test_" + p.Slot + ".py")
	if errors.Is(noTest, fs.ErrNotExist) {
		test, noTest = labrun.Source.ReadFile("plugins/python/starters/generic_test.py")
	}
	f["test_plugin.py"] = bytes.Replace(test, []byte("from "+p.Slot+" import"), []byte("from plugin import"), 1)
	return errors.Join(err, noTest, f.copyFolder(labrun.Source, "plugins/python/labrun", "labrun"))
}
