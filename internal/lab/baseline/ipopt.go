package baseline

import (
	"maps"
	"strconv"
	"strings"

	"github.com/labrun-opt/labrun/core"
)

func ipopt() adapter {
	return adapter{
		program: "ipopt", format: NL, versionArgs: []string{"-v"}, version: `Ipopt (\d[\d.]*)`,
		setUp: func(options map[string]string) ([]string, map[string]string) {
			// By default it widens each bound by 1e-8 of its size, at least 1e-8, and so solves another problem than the judge's.
			// With no widening at all it lacks an interior where bounds meet, as in complementarity constraints.
			all := map[string]string{"bound_relax_factor": "1e-12"}
			maps.Copy(all, options)
			const summaryLevel = 3 // below it, Ipopt prints neither its verdict nor its iterations
			if level, err := strconv.Atoi(all["print_level"]); err == nil && level >= 0 && level < summaryLevel {
				all["print_level"] = strconv.Itoa(summaryLevel)
			}
			text := strings.Join(settings(nil, all, " "), "\n") + "\n"
			return []string{"{problem}", "-AMPL"}, map[string]string{"ipopt.opt": text}
		},
		claim: func(log string, exitCode int) Claim {
			return claimInLog(log, exitCode, `(?m)^EXIT: (.*)`, `Number of Iterations\.*: (\d+)`, map[string]core.Status{
				"Optimal Solution Found.":                                                 core.Optimal,
				"Maximum Number of Iterations Exceeded.":                                  core.IterationLimit,
				"Converged to a point of local infeasibility. Problem may be infeasible.": core.Infeasible,
				"Iterates diverging; problem might be unbounded.":                         core.Unbounded,
			})
		},
	}
}
