package baseline

import (
	"os"
	"slices"
	"strings"

	"golang.org/x/sys/cpu"
)

// environment drops what the user's shell may have set to change a solver's speed or
// options, as the results would not record it. The baseline's own env comes last.
func (s Solver) environment() []string {
	env := slices.DeleteFunc(os.Environ(), func(entry string) bool {
		return strings.HasPrefix(entry, "OPENBLAS_") || strings.HasPrefix(entry, "ipopt_options=")
	})
	// OpenBLAS falls back to slow kernels on a processor newer than itself.
	if x := cpu.X86; x.HasAVX512F && x.HasAVX512VL && x.HasAVX512BW && x.HasAVX512DQ {
		env = append(env, "OPENBLAS_CORETYPE=SkylakeX")
	} else if x.HasAVX2 && x.HasFMA {
		env = append(env, "OPENBLAS_CORETYPE=Haswell")
	}
	env = append(env, "OPENBLAS_VERBOSE=2") // it then names its kernel in the log
	return append(env, settings(nil, s.Env, "=")...)
}
