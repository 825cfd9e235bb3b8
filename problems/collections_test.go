package problems_test

import (
	"testing"

	"github.com/labrun-opt/labrun/core/problem"
	"github.com/labrun-opt/labrun/internal/testenv"
	"github.com/labrun-opt/labrun/problems"
)

func TestPublicCollectionsOpen(t *testing.T) {
	for _, ref := range testenv.References(t) {
		if ref.Collection == "dimacs" {
			continue
		}
		t.Run(ref.Name, func(t *testing.T) {
			p, err := problems.Open(ref.Path)
			if err != nil {
				t.Fatal(err)
			}
			checked, err := problem.Check(p)
			if err != nil {
				t.Fatal(err)
			}
			if len(checked.Start) != ref.Variables {
				t.Errorf("%d variables, want %d", len(checked.Start), ref.Variables)
			}
			if name := problems.Name(ref.Path); name != ref.Name {
				t.Errorf("the name is %q", name)
			}
		})
	}
}
