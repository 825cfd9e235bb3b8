package problems

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/labrun-opt/labrun/core/problem"
	"github.com/labrun-opt/labrun/core/registry"
	"github.com/labrun-opt/labrun/problems/truss"
)

func init() {
	register(format{
		what: "a truss", endings: []string{".geo"}, reserved: ".geo", options: trussOptions(truss.DefaultOptions()),
		open: openTruss(func(src *source, _ Options) (*truss.Truss, error) { return parseText(src, truss.ParseGeo) }),
	})
	register(format{
		what: "a truss ([nodes] or [grid])", endings: []string{".toml"}, reserved: ".toml",
		holds: func(src *source) (bool, error) { return parseText(src, truss.HoldsTOML) },
		resolve: func(src *source, given Options) (Options, error) {
			_, own, err := parseTrussTOML(src)
			if err != nil {
				return nil, err
			}
			return format{options: trussOptions(own)}.resolveOptions(src, given)
		},
		open: openTruss(func(src *source, _ Options) (*truss.Truss, error) {
			t, _, err := parseTrussTOML(src)
			return t, err
		}),
	})
	registerExample("column", format{
		what:    "the PENLAB paper's laced column, a truss",
		options: append(trussOptions(truss.Options{Young: 1000, Compliance: 1}), count("panels", 8)),
		open: openTruss(func(src *source, options Options) (*truss.Truss, error) {
			t, err := truss.LacedColumn(options["panels"].(int))
			return t, src.blame(err)
		}),
	})
	registerExample("cantilever", format{
		what:    "a truss on a grid in the plane or in space",
		options: append(trussOptions(truss.DefaultOptions()), word("grid", "7x3"), count("reach", 1)),
		open: openTruss(func(src *source, options Options) (*truss.Truss, error) {
			t, err := cantilever(options["grid"].(string), options["reach"].(int))
			return t, src.blame(err)
		}),
	})
}

func trussOptions(standard truss.Options) []registry.Option {
	return []registry.Option{
		number("young", standard.Young, positive),
		number("compliance", standard.Compliance, positive),
		{Name: "buckling", Type: registry.Bool, Default: standard.Buckling},
		number("robust", standard.Robust, ""),
		number("frequency", standard.Frequency, ""),
		number("density", standard.Density, ""),
		number("payload", standard.Payload, ""),
	}
}

func openTruss(read func(*source, Options) (*truss.Truss, error)) func(*source, Options) (problem.Problem, error) {
	return func(src *source, options Options) (problem.Problem, error) {
		t, err := read(src, options)
		if err != nil {
			return nil, err
		}
		p, err := truss.New(t, truss.Options{
			Young: options["young"].(float64), Compliance: options["compliance"].(float64), Buckling: options["buckling"].(bool),
			Robust: options["robust"].(float64), Frequency: options["frequency"].(float64),
			Density: options["density"].(float64), Payload: options["payload"].(float64),
		})
		return p, src.blame(err)
	}
}

func parseTrussTOML(src *source) (*truss.Truss, truss.Options, error) {
	text, err := src.text()
	if err != nil {
		return nil, truss.Options{}, err
	}
	return truss.ParseTOML(src.path, text)
}

func cantilever(grid string, reach int) (*truss.Truss, error) {
	var counts []int
	for word := range strings.SplitSeq(strings.ToLower(grid), "x") {
		count, err := strconv.Atoi(word)
		if err != nil {
			return nil, fmt.Errorf("want a grid such as 7x3 or 5x3x3, got %.40q", grid)
		}
		counts = append(counts, count)
	}
	return truss.Cantilever(counts, reach)
}
