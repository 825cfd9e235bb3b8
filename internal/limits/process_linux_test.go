package limits

import (
	"syscall"
	"testing"
	"testing/fstest"
)

func TestTheControlGroupsLimitIsTheLeastOnTheWayUp(t *testing.T) {
	for name, c := range map[string]struct {
		groups string
		files  map[string]string
		want   float64
	}{
		"version 2":      {"0::/job/step\n", map[string]string{"job/step/memory.max": "max\n", "job/memory.max": "500\n", "other/memory.max": "1\n"}, 500},
		"version 1":      {"5:cpu:/a\n4:hugetlb,memory:/b\n0::/\n", map[string]string{"memory/a/memory.limit_in_bytes": "1\n", "memory/b/memory.limit_in_bytes": "700\n", "memory/memory.limit_in_bytes": "9223372036854771712\n"}, 700},
		"in a container": {"4:memory:/docker/1f\n", map[string]string{"memory/memory.limit_in_bytes": "900\n"}, 900},
		"no limit":       {"0::/../..\n", map[string]string{"memory.max": "max\n"}, unlimited.Bytes},
		"no groups":      {"", nil, unlimited.Bytes},
	} {
		root := fstest.MapFS{"proc/self/cgroup": {Data: []byte(c.groups)}}
		for file, text := range c.files {
			root["sys/fs/cgroup/"+file] = &fstest.MapFile{Data: []byte(text)}
		}
		if got := groupLimit(root).Bytes; got != c.want {
			t.Errorf("%s: got %g, want %g", name, got, c.want)
		}
	}
}

func TestWithoutRoomForAStepOnlyWhatIsHeldCounts(t *testing.T) {
	var before syscall.Rlimit
	if err := syscall.Getrlimit(syscall.RLIMIT_AS, &before); err != nil {
		t.Fatal(err)
	}
	const vast = 1 << 58 // so that the limit cannot hinder the test itself
	if err := syscall.Setrlimit(syscall.RLIMIT_AS, &syscall.Rlimit{Cur: min(vast, before.Cur), Max: before.Max}); err != nil {
		t.Fatal(err)
	}
	defer func() { _ = syscall.Setrlimit(syscall.RLIMIT_AS, &before) }()
	left := leftOf(syscall.RLIMIT_AS, 0, vast, "")
	if held, _ := heap(); left.Bytes <= 0 || left.Bytes > held {
		t.Errorf("%g bytes are left, and %g are held", left.Bytes, held)
	}
}
