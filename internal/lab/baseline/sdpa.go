package baseline

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"strconv"

	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/core/problem"
	"github.com/labrun-opt/labrun/problems/textfile"
)

// sdpaParameters are in the order of SDPA's file. They are its defaults but for the bounds,
// at which it would give up on any problem whose objective passes 1e5.
var sdpaParameters = []parameter{
	{"maxIteration", "100"}, {"epsilonStar", "1e-7"}, {"lambdaStar", "1e2"}, {"omegaStar", "2"}, {"lowerBound", "-1e30"}, {"upperBound", "1e30"},
	{"betaStar", "0.1"}, {"betaBar", "0.2"}, {"gammaStar", "0.9"}, {"epsilonDash", "1e-7"},
}

// sdpaPrinting asks for x and Y in full, where the default is four digits, and for no slack.
// SDPA skips a line if no name follows the value.
const sdpaPrinting = "%+.16e xPrint\nNOPRINT XPrint\n%+.16e YPrint\n%+.16e infPrint\n"

func sdpaSolver() adapter {
	return adapter{
		program: "sdpa", format: SDPA, versionArgs: []string{"--version"}, version: `Version (\d[\d.]*)`,
		options: namesOf(sdpaParameters),
		setUp: func(options map[string]string) ([]string, map[string]string) {
			text := ""
			for _, p := range sdpaParameters {
				text += cmp.Or(options[p.name], p.value) + " " + p.name + "\n"
			}
			return []string{"-ds", "{problem}", "-o", "{solution}", "-p", "param.sdpa", "-numThreads", "{threads}"},
				map[string]string{"param.sdpa": text + sdpaPrinting}
		},
		claim: func(log string, exitCode int) Claim {
			return claimInLog(log, exitCode, `phase\.value *= *(\w+)`, `Iteration = (\d+)`, map[string]core.Status{
				"pdOPT": core.Optimal, "pINF_dFEAS": core.Infeasible, "dUNBD": core.Infeasible, "pFEAS_dINF": core.Unbounded, "pUNBD": core.Unbounded,
			})
		},
		read: func(path string, p *problem.Checked) (problem.Solution, error) {
			text, err := textfile.Read(path)
			if err != nil {
				return problem.Solution{}, err
			}
			s, err := parseSDPAOutput(text, p)
			if err != nil {
				return s, fmt.Errorf("%s: %w", path, err)
			}
			return s, nil
		},
	}
}

// parseSDPAOutput reads "xVec = {x}" and "yMat = { BLOCK ... }". A block is
// "{ {row}, ... }", or "{diagonal}", one for each finite side of the problem's blocks.
func parseSDPAOutput(text []byte, p *problem.Checked) (problem.Solution, error) {
	_, x, _ := bytes.Cut(text, []byte("\nxVec ="))
	_, y, found := bytes.Cut(x, []byte("\nyMat ="))
	if !found {
		return problem.Solution{}, errors.New("it has no xVec and yMat")
	}
	s := problem.Solution{Blocks: make([]problem.BlockMultipliers, len(p.Blocks))}
	var err error
	if s.X, _, err = cutGroup(x); err != nil {
		return s, fmt.Errorf("xVec: %w", err)
	}
	_, y, _ = bytes.Cut(y, []byte("{"))
	for k, block := range p.Blocks {
		for side := range block.Sides {
			var values []float64
			if values, y, err = cutGroup(y); err != nil {
				return s, fmt.Errorf("yMat, block %d: %w", k+1, err)
			}
			switch n := block.Const.N; len(values) {
			case n * n:
				*s.Blocks[k].Side(side) = linalg.Sym{N: n, Val: values}
			case n:
				*s.Blocks[k].Side(side) = diagonalMatrix(values)
			default:
				return s, fmt.Errorf("yMat, block %d: %d numbers for order %d", k+1, len(values), n)
			}
		}
	}
	return s, p.CheckSolution(s)
}

// cutGroup returns all the numbers within the first pair of braces, and the text after that.
func cutGroup(text []byte) (values []float64, rest []byte, err error) {
	for depth := 0; ; {
		text = bytes.TrimLeft(text, " ,\n")
		end := bytes.IndexAny(text, "{}, \n")
		switch {
		case end < 0 || depth == 0 && text[0] != '{':
			return nil, nil, errors.New("want numbers in braces")
		case end > 0:
			value, err := strconv.ParseFloat(string(text[:end]), 64)
			if err != nil {
				return nil, nil, fmt.Errorf("%.30q is not a number", text[:end])
			}
			values = append(values, value)
		case text[0] == '{':
			depth++
		default:
			if depth--; depth == 0 {
				return values, text[1:], nil
			}
		}
		text = text[max(end, 1):]
	}
}
