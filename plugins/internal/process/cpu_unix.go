//go:build unix

package process

import (
	"bytes"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"time"
)

// cpuTimeOfGroup reads Linux's /proc, and gives 0 where there is none.
func cpuTimeOfGroup(id int) (total time.Duration) {
	const groupField, userField, systemField = 2, 11, 12 // counted from after the name
	const tick = 10 * time.Millisecond
	paths, _ := filepath.Glob("/proc/[0-9]*/stat")
	for _, path := range paths {
		stat, _ := os.ReadFile(path) // the process may have gone
		fields := strings.Fields(string(stat[bytes.LastIndexByte(stat, ')')+1:]))
		if len(fields) <= systemField || fields[groupField] != strconv.Itoa(id) {
			continue
		}
		for _, field := range fields[userField : systemField+1] {
			ticks, _ := strconv.Atoi(field)
			total += time.Duration(ticks) * tick
		}
	}
	return total
}
