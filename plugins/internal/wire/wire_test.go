package wire

import (
	"bytes"
	"runtime"
	"slices"
	"strings"
	"testing"
)

func TestFalseClaimsAreRefusedWithoutAllocating(t *testing.T) {
	memory := NewMemory()
	defer memory.Release()
	most := []byte{0xff, 0xff, 0xff, 0xff}
	for _, c := range []struct {
		value []byte
		into  any
		want  string
	}{
		{append([]byte{tagFloats}, most...), new([]float64), "cut short"},
		{append([]byte{tagString}, most...), new(string), "cut short"},
		{append([]byte{tagList}, most...), new([]string), "cut short"},
		{append([]byte{tagRecord}, most...), new(map[string]any), "cut short"},
		{slices.Concat([]byte{tagSharedFloats}, le.AppendUint64(nil, granule), most), new([]float64), "shared memory"},
		{slices.Concat([]byte{tagSharedFloats}, most, most, most), new([]float64), "shared memory"},
		{bytes.Repeat([]byte{tagList, 1, 0, 0, 0}, 100_000), nil, "nest more than 32 deep"},
		{[]byte{tagTrue}, new(float64), "want a float, got a bool"},
		{[]byte{tagNull, tagNull}, nil, "goes on after its value"},
		{[]byte{200}, nil, "unknown tag 200"},
	} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		err := Frame{value: c.value, memory: memory}.Decode(c.into)
		runtime.ReadMemStats(&after)
		if used := after.TotalAlloc - before.TotalAlloc; err == nil || !strings.Contains(err.Error(), c.want) || used > 1<<20 {
			t.Errorf("%.20x: got %v with %d bytes, want %q", c.value, err, used, c.want)
		}
	}
}
