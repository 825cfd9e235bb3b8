package baseline

import (
	"cmp"
	"fmt"

	"github.com/labrun-opt/labrun/core"
)

// csdpParameters are CSDP's own defaults.
var csdpParameters = []parameter{
	{"axtol", "1e-8"}, {"atytol", "1e-8"}, {"objtol", "1e-8"}, {"pinftol", "1e8"}, {"dinftol", "1e8"}, {"maxiter", "100"},
	{"minstepfrac", "0.9"}, {"maxstepfrac", "0.97"}, {"minstepp", "1e-8"}, {"minstepd", "1e-8"}, {"usexzgap", "1"},
	{"tweakgap", "0"}, {"affine", "0"}, {"printlevel", "1"}, {"perturbobj", "1"}, {"fastmode", "0"},
}

func csdp() adapter {
	return adapter{
		program: "csdp", format: SDPA, version: `CSDP (\d\S*)`, options: namesOf(csdpParameters),
		setUp: func(options map[string]string) ([]string, map[string]string) {
			text := ""
			for _, p := range csdpParameters {
				text += p.name + "=" + cmp.Or(options[p.name], p.value) + "\n"
			}
			return []string{"{problem}", "{solution}"}, map[string]string{"param.csdp": text}
		},
		claim: csdpClaim,
	}
}

// csdpClaim goes by the exit code. CSDP's primal problem is our dual.
func csdpClaim(log string, exitCode int) Claim {
	claim := claimInLog(log, exitCode, `(?m)^((?:Success|Partial Success|Failure):.*)`, `(?m)^Iter: *(\d+)`, nil)
	statuses := []core.Status{core.Optimal, core.Unbounded, core.Infeasible, core.Stalled, core.IterationLimit}
	const firstBreakdown = 10
	if exitCode >= firstBreakdown || exitCode < 0 {
		return Claim{Status: core.Failed, Message: fmt.Sprintf("exit code %d; see log.txt", exitCode)}
	}
	if claim.Status == core.Failed { // printlevel = 0
		claim = claimByExitCode(exitCode)
	}
	if exitCode < len(statuses) {
		claim.Status = statuses[exitCode]
	}
	return claim
}
