package experiment

import (
	"cmp"
	"crypto/sha256"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/labrun-opt/labrun/components"
	"github.com/labrun-opt/labrun/core/registry"
	"github.com/labrun-opt/labrun/internal/lab/report/compare"
	"github.com/labrun-opt/labrun/internal/lab/report/stats"
)

const tuneKey, heldOutKey = "tune", "held_out"

// Tuning is what "labrun tune" is to do. docs/tuning.md describes it.
type Tuning struct {
	Base              Variant // the variant to improve on
	Space             []Parameter
	Cost              string
	Budget            int // in runs
	Seed              int
	Training, HeldOut []int // indices of the experiment's problems

	experiment *Experiment
	catalog    *components.Catalog
	source     table
	kinds      func() map[bool]bool // for a linear SDP and for any other problem, whether there is one
}

func (e *Experiment) readTuning(root table, catalog *components.Catalog) error {
	source, err := root.table(tuneKey)
	if err != nil || !root.has(tuneKey) {
		return err
	}
	t := &Tuning{Cost: compare.Steps.Name, Budget: 1000, Seed: 1, experiment: e, catalog: catalog, source: source}
	t.kinds = sync.OnceValue(t.readKinds)
	space, badSpace := source.table("space")
	err = errors.Join(source.allow("variant", "space", "cost", "budget", "seed", heldOutKey), badSpace, t.readBase(), t.readCost(),
		read(source, "budget", registry.Option{Type: registry.Int, Range: fmt.Sprintf("[1,%d]", maxRuns)}, &t.Budget),
		read(source, "seed", registry.Option{Type: registry.Int, Range: seedRange}, &t.Seed))
	if err != nil {
		return err
	}
	if err := errors.Join(t.readSplit(), t.readSpace(space, Parameter{Parent: -1})); err != nil {
		return err
	}
	if len(t.Space) == 0 {
		return source.blame("space", errors.New("there is nothing to tune; add a key such as schedule.factor = { from = 0.1, to = 0.9 }"))
	}
	e.Tuning = t
	return t.checkSpace()
}

// Blame names a key of the table [tune] as the place of an error.
func (t *Tuning) Blame(key string, err error) error { return t.source.blame(key, err) }

func (t *Tuning) readBase() error {
	var names []string
	for _, v := range t.experiment.Variants {
		if v.Baseline == nil {
			names = append(names, v.Name)
		}
	}
	if len(names) == 0 {
		return t.source.blameSelf(errors.New(`there is no variant to start from; add one, such as [variants.base] with preset = "multiplier"`))
	}
	name := names[0]
	err := read(t.source, "variant", registry.Option{Type: registry.String, Choices: names}, &name)
	t.Base = t.experiment.Variants[slices.Index(names, name)]
	return err
}

func (t *Tuning) readCost() error {
	if costs := t.experiment.Report.Costs; len(costs) > 0 {
		t.Cost = costs[0]
	}
	if err := read(t.source, "cost", textRule, &t.Cost); err != nil {
		return err
	}
	return t.Blame("cost", checkQuantities(compare.CostNames(nil), t.Cost))
}

func (t *Tuning) readSplit() error {
	held, err := t.readHeldOut()
	if err != nil {
		return err
	}
	seen := map[string]Problem{}
	for i, p := range t.experiment.Problems {
		identity := fmt.Sprintf("%q %q %q %q %d %d %q", p.File, p.Plugin, p.Offered, p.Family, p.Size, p.Seed, Label(map[string]any(p.Options)))
		if first, twice := seen[identity]; twice {
			return t.source.blameSelf(fmt.Errorf("%s is in both %s and %s, but each problem must be new evidence", p.Name, first.Collection, p.Collection))
		}
		if seen[identity] = p; held[i] {
			t.HeldOut = append(t.HeldOut, i)
		} else {
			t.Training = append(t.Training, i)
		}
	}
	if min(len(t.Training), len(t.HeldOut)) < stats.FewestForInterval {
		return t.Blame(heldOutKey, fmt.Errorf("there are %d training and %d held-out problems; a test needs at least %d of each", len(t.Training), len(t.HeldOut), stats.FewestForInterval))
	}
	return nil
}

// readHeldOut marks the problems of the named collections, or a share of each collection.
func (t *Tuning) readHeldOut() ([]bool, error) {
	problems, share := t.experiment.Problems, 1.0/3
	switch t.source.values[heldOutKey].(type) {
	case nil, float64, int64:
		err := read(t.source, heldOutKey, registry.Option{Type: registry.Float, Range: "(0,1)"}, &share)
		return markShare(problems, share), err
	}
	var collections, named []string
	for _, p := range problems {
		collections = append(collections, p.Collection)
	}
	err := readList(t.source, heldOutKey, registry.Option{Type: registry.String, Choices: slices.Compact(collections)}, &named)
	held := make([]bool, len(problems))
	for i, p := range problems {
		held[i] = slices.Contains(named, p.Collection)
	}
	return held, err
}

// markShare goes by hashes of the names and not by the seed, so that no tuning trains on what another holds out.
func markShare(problems []Problem, share float64) []bool {
	order, hashes := make([]int, len(problems)), make([]string, len(problems))
	for i, p := range problems {
		order[i], hashes[i] = i, fmt.Sprintf("%x", sha256.Sum256([]byte(p.Name)))
	}
	slices.SortStableFunc(order, func(a, b int) int {
		return cmp.Or(cmp.Compare(problems[a].Collection, problems[b].Collection), cmp.Compare(hashes[a], hashes[b]))
	})
	marks := make([]bool, len(problems))
	for place, i := range order {
		marks[i] = math.Round(float64(place+1)*share) > math.Round(float64(place)*share)
	}
	return marks
}

func (t *Tuning) readKinds() map[bool]bool {
	kinds := map[bool]bool{}
	for _, p := range t.experiment.Problems {
		if s, err := p.With(t.Base.ProblemOptions).shape(); err == nil { // otherwise its runs record the failure
			kinds[s.linearSDP] = true
		}
	}
	return kinds
}
