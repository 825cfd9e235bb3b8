package truss_test

import (
	"bytes"
	"encoding/xml"
	"errors"
	"io"
	"reflect"
	"strings"
	"testing"

	"github.com/labrun-opt/labrun/problems/truss"
)

const (
	bracketGeo = "bracket\n3 2\n1 0 0\n2 0.0 0.100D+01\n3 1 0\n\n1 1 3\n2 2 3\n1\n1\n3 0 -0.100E+01\n2\n1 0 0\n2 0 0\n"

	bracketTOML = `bars = [[1, 3], ["2", 3]]
[nodes]
1 = [0, 0]
2 = [0, 1.0]
3 = [1, 0]
[[supports]]
x = 0
[[loads]]
x = 1
y = 0
force = [0, -1]
`
	gridTOML = `grid = { nodes = [4, 4], size = [3, 1], reach = 3 }
supports = [{ x = 0, y = 0 }, { x = 3, y = 0, fix = "Y" }]
loads = [{ y = 0.33333, force = [0, -1] }]
`
)

func readTOML(text string) (*truss.Truss, error) {
	ground, _, err := truss.ParseTOML("f.toml", []byte(text))
	return ground, err
}

func readGeo(text string) (*truss.Truss, error) { return truss.ParseGeo("f.geo", []byte(text)) }

func TestBothFormatsGiveOneTruss(t *testing.T) {
	want := must(readTOML(bracketTOML))
	for k := range want.Nodes {
		want.Nodes[k].Name = ""
	}
	for _, title := range []string{"bracket\n", "", "\n", "2024\n", "3 bars, 2 supports\n"} {
		if got := must(readGeo(strings.Replace(bracketGeo, "bracket\n", title, 1))); !reflect.DeepEqual(got, want) {
			t.Errorf("title %q: got %v, want %v", title, got, want)
		}
	}
	near(t, "the volume", optimum(t, want, truss.DefaultOptions()).Volume, 9, 1e-6) // (1·1 + √2·√2)²
}

func TestBothFormatsHaveLoadCases(t *testing.T) {
	// Down, the bars carry 1 and √2; sideways, 3 and nothing. The lightest design meets both bounds exactly.
	geo := must(readGeo(strings.Replace(bracketGeo, "\n1\n1\n3", "\n2\n1\n3 3 0\n1\n3", 1)))
	toml := must(readTOML(bracketTOML + "[[loads]]\ncase = '<side>'\nnode = 3\nforce = [3, 1]\n[[loads]]\ncase = 2\nnode = 3\nforce = [0, 0]"))
	for _, ground := range []*truss.Truss{geo, toml} {
		d := optimum(t, ground, truss.DefaultOptions())
		near(t, "the volume", d.Volume, 9+4.5, 1e-6)
		near(t, "the greatest force in the strut", d.Forces[0], 3, 1e-9)
		near(t, "its force in the second case", d.Cases[1].Forces[0], -1, 1e-9)
		if svg := picture(t, ground, d, d); ground == toml && !strings.Contains(svg, "load case &lt;side&gt;") {
			t.Errorf("the picture does not name the case: %s", svg)
		}
	}
}

func TestGroundStructures(t *testing.T) {
	grid := must(readTOML(gridTOML))
	if len(grid.Bars) != 86 || grid.Nodes[12].Fixed != [3]bool{false, true} || grid.Nodes[13].Load[1] != -1 {
		t.Errorf("%d bars, nodes %v", len(grid.Bars), grid.Nodes)
	}
	if all := must(readTOML(gridTOML + `bars = "all"`)); !reflect.DeepEqual(all.Bars, grid.Bars) {
		t.Errorf(`"all" gives %d bars`, len(all.Bars))
	}
	if cube := must(truss.Grid([]int{2, 2, 2}, []float64{1, 1, 1}, 1)); len(cube.Bars) != 28 {
		t.Errorf("a cube has %d bars", len(cube.Bars))
	}
	for _, counts := range [][]int{{3, 2}, {3, 3}, {2, 3, 4}, {2, 4, 4}} {
		total := 0.0
		for _, node := range must(truss.Cantilever(counts, 1)).Nodes {
			total += node.Load[len(counts)-1] * node.At[0]
		}
		near(t, "the moment of the load", total, -float64(counts[0]-1), 1e-15)
	}
}

func TestRefusals(t *testing.T) {
	for _, c := range []struct{ text, old, new, want string }{
		{bracketGeo, "2 2 3", "2 2 4", `f.geo: line 8: a bar's second node is "4"`},
		{bracketGeo, "3 1 0", "2 1 0", "line 5: node 2 is given twice"},
		{bracketGeo, "3 1 0", "3 nan 0", "line 5: a node's x"},
		{bracketGeo, "3 1 0", "3 0 0", "bar 1, from node 1 to node 3, has no length"},
		{bracketGeo, "3 2\n", "3 99999999\n", "from 1 to 10000"},
		{bracketGeo, "2 0 0\n", "", "the file ends"},
		{bracketGeo, "01\n2\n1 0 0", "01\n1\n1 0 0", "follows the last support"},
		{bracketGeo, "3 0 -", "1 0 -", "no load acts"},
		{bracketTOML, "bars", "version = 2\nbars", "version 2"},
		{bracketTOML, "bars", "Young = 2\nbars", `the nearest is "young"`},
		{bracketTOML, "bars", "young = -2\nbuckling = 1\nbars", "buckling: want true or false, got 1"},
		{bracketTOML, `"2"`, `"b"`, `f.toml: bars: item 2: item 1: there is no node "b"`},
		{bracketTOML, "[1, 3]", "[1, 3, 2]", "want two nodes"},
		{bracketTOML, "3 = [1, 0]", "3 = [1, 0, 0]", `nodes.3: want 2 numbers, got 3`},
		{bracketTOML, "3 = [1, 0]", "3.a = 1", `nodes.3: want a list`},
		{bracketTOML, "3 = [1, 0]", "bars = [[1, 2]]", "must stand above"},
		{bracketTOML, "x = 0", "x = 0.5", "supports: item 1: there is no node at that place"},
		{bracketTOML, "x = 0", `fix = "x"`, "say where"},
		{bracketTOML, "x = 0", "x = 0\nfix = 'z'", `some of the letters "xy"`},
		{bracketTOML, "x = 0", "x = 0\nfix = 'x'", "is a mechanism"},
		{bracketTOML, "force = [0, -1]", "", "force is missing"},
		{bracketTOML, "force = [0, -1]", "force = [0, 0]\ncase = 'calm'", `load case "calm": no load acts`},
		{bracketTOML, "force = [0, -1]", "force = [0, 1]\ncase = []", "case: want a load case's name"},
		{bracketTOML, "bars", "masses = [{ x = 1, mass = -1 }]\nbars", "masses: item 1: want a positive mass"},
		{bracketTOML, "3 = [1, 0]", "frequency = 2", "must stand above"},
		{gridTOML, "[4, 4]", "[4000000, 4000000]", "at most 1000"},
		{gridTOML, "[4, 4], size = [3, 1], reach = 3", "[30, 30], size = [3, 1], reach = 30", "limit of 10000 bars"},
		{gridTOML, "[3, 1]", "[3]", "as many sizes"},
	} {
		read := readTOML
		if c.text == bracketGeo {
			read = readGeo
		}
		ground, err := read(strings.Replace(c.text, c.old, c.new, 1))
		if err == nil {
			_, err = truss.New(ground, truss.DefaultOptions())
		}
		if err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%q: got %v, want %q", c.new, err, c.want)
		}
	}
}

// picture fails unless the SVG is well-formed and its numbers are finite.
func picture(t *testing.T, ground *truss.Truss, initial, result truss.Design) string {
	var svg bytes.Buffer
	if err := ground.WriteSVG(&svg, initial, result, "<result>"); err != nil {
		t.Fatal(err)
	}
	for decoder := xml.NewDecoder(bytes.NewReader(svg.Bytes())); ; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return svg.String()
		} else if err != nil {
			t.Fatal(err)
		}
		element, _ := token.(xml.StartElement)
		for _, a := range element.Attr {
			if strings.Contains(a.Value, "NaN") || strings.Contains(a.Value, "Inf") {
				t.Fatalf("%s has %s=%q", element.Name.Local, a.Name.Local, a.Value)
			}
		}
	}
}

func TestThePictureShowsAreasAndSigns(t *testing.T) {
	bracket := must(readGeo(bracketGeo))
	bracket.Nodes[2].Name = "<b>&\x01"
	svg := picture(t, bracket, must(bracket.Analyze([]float64{1, 1}, 1)), must(bracket.Analyze([]float64{3, 6}, 1)))
	for _, want := range []string{
		`stroke="#d55e00" stroke-width="6.36"><title>bar 1, from 1 to &lt;b&gt;&amp;`, // the strut, with 1/√2 of the tie's area
		`stroke="#0072b2" stroke-width="9.00"><title>bar 2`,
		"buckling mode", "&lt;result&gt;",
	} {
		if !strings.Contains(svg, want) {
			t.Errorf("no %s in %s", want, svg)
		}
	}
}

func fuzzReader(f *testing.F, read func(string) (*truss.Truss, error), seeds ...string) {
	for _, seed := range seeds {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		ground, err := read(text)
		if err != nil || len(ground.Nodes) > 40 {
			return
		}
		p, err := truss.New(ground, truss.Options{Young: 1, Compliance: 1, Buckling: true})
		if err != nil {
			return
		}
		if d, err := p.Uniform(0); err == nil {
			picture(t, ground, d, d)
		}
	})
}

func FuzzParseGeo(f *testing.F)  { fuzzReader(f, readGeo, bracketGeo) }
func FuzzParseTOML(f *testing.F) { fuzzReader(f, readTOML, bracketTOML, gridTOML, mast, bridgeTOML) }
