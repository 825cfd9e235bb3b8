package soljson

import (
	"fmt"
	"math"
	"strings"

	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/problem"
	"github.com/labrun-opt/labrun/problems/internal/jsonwalk"
)

// Parse reads a solution of p that Write wrote. Any other object with the key "x",
// such as the result of a solve, gives a point with no multipliers.
func Parse(name string, text []byte, p *problem.Checked) (problem.Solution, error) {
	d, err := jsonwalk.New(name, text)
	if err != nil {
		return problem.Solution{}, err
	}
	saved, err := d.Declares("a solution", formatName, factorVersion)
	if err != nil {
		return problem.Solution{}, err
	}
	var s problem.Solution
	err = d.Object("a solution", func(key string) (err error) {
		switch {
		case key == "x":
			s.X, err = readVector(d, key, len(p.Start), "variables")
		case !saved && strings.HasSuffix(key, "_multipliers"):
			err = d.Errorf(`%q needs "format": %q and a "version" beside it`, key, formatName)
		case !saved || key == "format" || key == "version" || key == "named": // that only repeats the others
			err = d.Skip()
		case key == "bound_multipliers":
			s.Bounds, err = readVector(d, key, len(p.Start), "variables")
		case key == "constraint_multipliers":
			s.Constraints, err = readVector(d, key, len(p.G), "scalar constraints")
		case key == "block_multipliers":
			s.Blocks, err = readBlocks(d, p.Blocks)
		default:
			err = d.Errorf("unknown key %q; the keys are format, version, x, bound_multipliers, constraint_multipliers and block_multipliers", key)
		}
		return err
	})
	if err == nil && len(s.X) == 0 {
		err = d.Errorf(`there are no values under the key "x"`)
	}
	if err != nil {
		return problem.Solution{}, err
	}
	return s, nil
}

// readVector takes an empty array as absent.
func readVector(d jsonwalk.Decoder, key string, length int, counted string) ([]float64, error) {
	var values []float64
	err := d.Array(key, func() error {
		if len(values) > 2*length+100 { // counting on would take long in a huge file
			return d.Errorf("the solution does not fit the problem: %s has far too many values for %d %s", key, length, counted)
		}
		value, err := d.Number(key)
		values = append(values, value)
		return err
	})
	if err == nil && len(values) != 0 && len(values) != length {
		err = d.Errorf("the solution does not fit the problem: %s has %d values for %d %s", key, len(values), length, counted)
	}
	return values, err
}

func readBlocks(d jsonwalk.Decoder, blocks []problem.Block) ([]problem.BlockMultipliers, error) {
	var all []problem.BlockMultipliers
	err := d.Array("block_multipliers", func() error {
		if len(all) == len(blocks) {
			return d.Errorf("the solution does not fit the problem: it has multipliers for more than %d blocks", len(blocks))
		}
		m, err := readBlock(d, blocks[len(all)], len(all)+1)
		all = append(all, m)
		return err
	})
	if err == nil && len(all) != 0 && len(all) != len(blocks) {
		err = d.Errorf("the solution does not fit the problem: it has multipliers for %d of %d blocks", len(all), len(blocks))
	}
	return all, err
}

func readBlock(d jsonwalk.Decoder, b problem.Block, number int) (m problem.BlockMultipliers, err error) {
	err = d.Object("an element of block_multipliers", func(key string) (err error) {
		what := fmt.Sprintf("the %s multiplier of block %d", key, number)
		switch {
		case key == "lower" && !math.IsInf(b.Lower, 0):
			m.Lower, err = readMatrix(d, what, b.Const.N)
		case key == "upper" && !math.IsInf(b.Upper, 0):
			m.Upper, err = readMatrix(d, what, b.Const.N)
		case key == "lower" || key == "upper":
			err = d.Errorf("the solution does not fit the problem: block %d has no %s bound", number, key)
		default:
			err = d.Errorf("unknown key %q in block %d; the keys are lower and upper", key, number)
		}
		return err
	})
	return m, err
}

func readMatrix(d jsonwalk.Decoder, what string, order int) (matrix linalg.Sym, err error) {
	orders, forms := 0, 0
	err = d.Object(what, func(key string) error {
		switch key {
		case "order":
			given, err := d.Number(key)
			if orders++; err == nil && given != float64(order) {
				err = d.Errorf("the solution does not fit the problem: %s has order %v, not %d", what, given, order)
			}
			return err
		case "entries":
			entries, err := d.Entries(what, order)
			matrix, forms = linalg.SparseSym(order, entries), forms+1
			return err
		case "factor":
			factor, err := d.Rows("the factor of "+what, math.MaxInt32)
			if matrix, forms = linalg.Factored(factor), forms+1; err == nil && factor.Rows != order {
				err = d.Errorf("the solution does not fit the problem: the factor of %s has %d rows, not %d", what, factor.Rows, order)
			}
			return err
		}
		return d.Errorf("unknown key %q in %s; the keys are order, and entries or factor", key, what)
	})
	if err == nil && (orders != 1 || forms != 1) {
		err = d.Errorf("%s needs both an order and entries, or an order and a factor", what)
	}
	return matrix, err
}
