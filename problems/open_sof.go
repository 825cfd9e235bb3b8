package problems

import (
	"github.com/labrun-opt/labrun/core/problem"
	"github.com/labrun-opt/labrun/core/registry"
	"github.com/labrun-opt/labrun/problems/matfile"
	"github.com/labrun-opt/labrun/problems/sof"
)

func init() {
	register(format{
		what: "a plant (A, B and C)", endings: []string{".json", matEnding}, reserved: matEnding,
		holds: holdsPlant, shape: sof.HoldsMAT, open: openFeedback,
		options: []registry.Option{
			word("form", string(sof.Hermite), string(sof.Hermite), string(sof.Lyapunov)),
			number("mu", 0, positive),
			number("decay", 0, positive),
		},
	})
}

// OpenPlant reads a plant from a MAT file, or with any other ending from JSON. Errors name the file.
func OpenPlant(path string) (*sof.Plant, error) { return readPlant(newSource(path)) }

// OpenSystem is OpenPlant for a plant with a disturbance and a regulated output.
func OpenSystem(path string) (*sof.System, error) {
	return readEither(newSource(path), sof.ReadSystemMAT, sof.ParseSystemJSON)
}

func isMAT(src *source) bool {
	_, ending := splitName(src.path)
	return ending == matEnding
}

func holdsPlant(src *source) (bool, error) {
	if isMAT(src) {
		return src.holdsInMAT(sof.HoldsMAT)
	}
	members, err := src.jsonKeys()
	return members["A"] != nil && members["B"] != nil && members["C"] != nil, err
}

func readPlant(src *source) (*sof.Plant, error) { return readEither(src, sof.ReadMAT, sof.ParseJSON) }

func readEither[T any](src *source, fromMAT func(*matfile.Array) (*T, error), fromJSON func(string, []byte) (*T, error)) (*T, error) {
	if isMAT(src) {
		file, err := src.findInMAT(sof.HoldsMAT)
		if err != nil {
			return nil, err
		}
		return fromMAT(file)
	}
	return parseText(src, fromJSON)
}

func openFeedback(src *source, o Options) (problem.Problem, error) {
	plant, err := readPlant(src)
	if err != nil {
		return nil, err
	}
	p, err := sof.New(plant, sof.Form(o["form"].(string)), sof.Options{Mu: o["mu"].(float64), Decay: o["decay"].(float64)})
	return p, src.blame(err)
}
