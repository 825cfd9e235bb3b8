package matfile

import (
	"context"
	"errors"
	"testing"

	"github.com/labrun-opt/labrun/internal/limits"
)

func TestDecodingIsCutShort(t *testing.T) {
	const side = 1000
	data := fileOf(compressed(array("x", classDouble, []int32{side, side}, tagged(typeUint8, make([]byte, side*side)))))
	file, err := Parse("a.mat", data)
	if err != nil {
		t.Fatal(err)
	}
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	for step, work := range map[string]func(){
		"inflating":  func() { _, _ = Parse("a.mat", data) },
		"converting": func() { _, _ = file.Field("x").Sparse() },
	} {
		if err := limits.New(ended, limits.None).Run(work); !errors.Is(err, context.Canceled) {
			t.Errorf("%s: got %v", step, err)
		}
	}
}
