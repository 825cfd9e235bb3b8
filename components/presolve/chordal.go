package presolve

import (
	"github.com/labrun-opt/labrun/components/internal/chordal"
	"github.com/labrun-opt/labrun/core/problem"
	"github.com/labrun-opt/labrun/core/registry"
	"github.com/labrun-opt/labrun/core/slot"
)

type decomposer struct {
	Merge string `toml:"merge" choices:"cost,none" doc:"Merge cliques where that saves work for the primal-dual method, up to the whole block, or keep them all."`

	*chordal.Decomposition
}

var chordalSpec = registry.Define(slot.PresolveSlot, "chordal",
	"Chordal decomposition. Replace each sparse affine block that is not strict by small ones on the cliques of its pattern, and complete the multiplier on the way back.",
	func() slot.Presolve { return &decomposer{Merge: "cost"} })

func (c *decomposer) Rewrite(p problem.Problem, start problem.Solution) (slot.Rewriting, error) {
	s, err := p.Structure()
	if err != nil {
		return slot.Rewriting{}, err
	}
	decompose := chordal.Cheapest
	if c.Merge == "none" {
		decompose = chordal.Finest
	}
	if c.Decomposition = decompose(s); c.Decomposition == nil {
		return slot.Rewriting{}, nil
	}
	return slot.Rewriting{Structure: &c.Structure, Start: c.Forward(start), Parts: c.Parts()}, nil
}
