package baseline

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strconv"

	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/core/problem"
	"github.com/labrun-opt/labrun/problems"
	"github.com/labrun-opt/labrun/problems/ampl"
	"github.com/labrun-opt/labrun/problems/textfile"
)

// Claim is what a solver says of its own run.
type Claim struct {
	Status     core.Status
	Message    string
	Iterations int
	Seconds    float64 // by its own clock, for the solve alone; 0 if it does not tell
	BLASKernel string  // if its BLAS is OpenBLAS
}

// logEnds is how much is read from each end of a log.
const logEnds = 64 << 10

// ReadClaim reads the log of a solver that ended by itself.
func (s Solver) ReadClaim(log *os.File, exitCode int) (Claim, error) {
	info, err := log.Stat()
	if err != nil {
		return Claim{}, err
	}
	text, err := io.ReadAll(io.MultiReader(
		io.NewSectionReader(log, 0, logEnds), io.NewSectionReader(log, max(logEnds, info.Size()-logEnds), logEnds)))
	claim := s.adapter().claim(string(text), exitCode)
	claim.BLASKernel = lastMatch(`(?m)^Core: (\w+)`, string(text))
	return claim, err
}

// The lines by which a script reports on its run.
const (
	statusLine     = `(?m)^status: (.*)`
	iterationsLine = `(?mi)^iterations *[:=] *(\d+)`
	secondsLine    = `(?m)^seconds: *(\d\S*)`
)

func (s Solver) claimOfCommand(log string, exitCode int) Claim {
	claim := claimByExitCode(exitCode)
	if said := core.Status(lastMatch(statusLine, log)); slices.Contains([]core.Status{core.Infeasible, core.Unbounded, core.IterationLimit, core.Stalled}, said) {
		claim = Claim{Status: said, Message: "status: " + string(said)}
	}
	claim.Iterations, claim.Seconds = countIn(log, cmp.Or(s.Iterations, iterationsLine)), secondsIn(log)
	return claim
}

// countIn returns 0, which stands for unknown, if the pattern finds no count.
func countIn(log, pattern string) int {
	count, err := strconv.Atoi(lastMatch(pattern, log))
	if err != nil {
		return 0
	}
	return max(count, 0)
}

func secondsIn(log string) float64 {
	seconds, err := strconv.ParseFloat(lastMatch(secondsLine, log), 64)
	if err != nil {
		return 0
	}
	return seconds
}

func claimByExitCode(exitCode int) Claim {
	if exitCode == 0 {
		return Claim{Status: core.Optimal, Message: "exit code 0"}
	}
	return Claim{Status: core.Stalled, Message: fmt.Sprintf("exit code %d", exitCode)}
}

// claimInLog finds the last verdict and iteration count in a log. A verdict that
// statuses does not list means stalled, and a log with none means an error.
func claimInLog(log string, exitCode int, verdict, iterations string, statuses map[string]core.Status) Claim {
	words := lastMatch(verdict, log)
	if words == "" {
		return Claim{Status: core.Failed, Message: fmt.Sprintf("exit code %d and no verdict; see log.txt", exitCode)}
	}
	return Claim{Status: cmp.Or(statuses[words], core.Stalled), Message: words, Iterations: countIn(log, iterations)}
}

// ReadSolution reads the point that the solver left in folder.
func (s Solver) ReadSolution(folder string, p *problem.Checked, original problem.Problem) (problem.Solution, error) {
	path := filepath.Join(folder, solutionFile)
	if read := s.adapter().read; read != nil {
		point, err := read(path, p)
		if err == nil && s.Options[completeDual] == "false" {
			completeMultipliers(point, p.Blocks)
		}
		return point, err
	}
	if _, isNL := original.(*ampl.Problem); isNL {
		data, err := textfile.ReadRaw(path)
		if err != nil {
			return problem.Solution{}, err
		}
		if !bytes.HasPrefix(bytes.TrimSpace(data), []byte("{")) {
			return parseAMPLReply(path, data, p)
		}
	}
	return problems.LoadSolution(path, original)
}
