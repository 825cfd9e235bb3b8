package limits

import (
	"io/fs"
	"os"
	"path"
	"slices"
	"strconv"
	"strings"
	"syscall"
)

func controlGroup() Memory { return groupLimit(os.DirFS("/")) }

// mappable returns what the limits on mapped memory now leave for the heap.
func mappable() Memory {
	const size, data = 0, 5 // fields of /proc/self/statm
	return leftOf(syscall.RLIMIT_AS, size, 64<<20, "ulimit -v leaves").orLess(leftOf(syscall.RLIMIT_DATA, data, 4<<20, "ulimit -d leaves"))
}

// leftOf allows for what is mapped beside the heap: the runtime reserves far more addresses than it uses,
// and the heap grows by a whole step at a time. It begins at a random place within its first step, so without room for
// another it can count on nothing beyond what it holds.
func leftOf(resource, field int, step float64, source string) Memory {
	var limit syscall.Rlimit
	if syscall.Getrlimit(resource, &limit) != nil || float64(limit.Cur) >= unlimited.Bytes {
		return unlimited
	}
	held, _ := heap()
	other := max(0, numberIn(os.DirFS("/"), "proc/self/statm", field)*float64(os.Getpagesize())-held)
	return Memory{max(float64(limit.Cur)-other-step, held), source}
}

// groupLimit returns the least limit of the process's control group and of those above it, in version 1 or 2.
// A container may see its own group at the top, under a name that leads nowhere.
func groupLimit(root fs.FS) Memory {
	least := unlimited
	groups, _ := fs.ReadFile(root, "proc/self/cgroup") // without it there are none
	for line := range strings.Lines(string(groups)) {
		_, line, _ = strings.Cut(strings.TrimSpace(line), ":")
		controllers, group, _ := strings.Cut(line, ":")
		top, file := "sys/fs/cgroup", "memory.max"
		if slices.Contains(strings.Split(controllers, ","), "memory") {
			top, file = "sys/fs/cgroup/memory", "memory.limit_in_bytes"
		} else if controllers != "" {
			continue
		}
		for group, below := path.Clean("/"+group), ""; group != below; group, below = path.Dir(group), group {
			least = least.orLess(Memory{numberIn(root, path.Join(top, group, file), 0), "the control group allows"})
		}
	}
	return least
}

// numberIn returns a field of a file, or 0 if it is missing or a word such as "max".
func numberIn(root fs.FS, file string, field int) (number float64) {
	text, _ := fs.ReadFile(root, file)
	if fields := strings.Fields(string(text)); field < len(fields) {
		number, _ = strconv.ParseFloat(fields[field], 64)
	}
	return number
}
