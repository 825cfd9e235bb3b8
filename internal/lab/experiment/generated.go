package experiment

import (
	"errors"
	"fmt"
	"slices"

	"github.com/labrun-opt/labrun/core/registry"
	"github.com/labrun-opt/labrun/problems/generate"
)

func (e *Experiment) listGenerated(t table) ([]Problem, error) {
	families := generate.Families()
	familyRule := registry.Option{Type: registry.String}
	for _, family := range families {
		familyRule.Choices = append(familyRule.Choices, family.Name)
	}
	var name string
	if err := read(t, "family", familyRule, &name); err != nil {
		return nil, err
	}
	family := families[slices.Index(familyRule.Choices, name)]

	sizes, seeds := []int{}, []int{1}
	err := errors.Join(
		readDistinct(t, "sizes", fmt.Sprintf("[%d,%d]", family.MinSize, family.MaxSize), &sizes),
		readDistinct(t, "seeds", seedRange, &seeds),
	)
	if err = errors.Join(err, e.checkSize(t, len(sizes)*len(seeds))); err != nil {
		return nil, err
	}
	var list []Problem
	for _, size := range sizes {
		for _, seed := range seeds {
			list = append(list, Problem{
				Name: fmt.Sprintf("%s-%d-s%d", name, size, seed), Family: name, Size: size, Seed: uint64(seed),
			})
		}
	}
	return list, nil
}

// readDistinct reads whole numbers, of which there must be some.
func readDistinct(t table, key, interval string, into *[]int) error {
	if err := readList(t, key, registry.Option{Type: registry.Int, Range: interval}, into); err != nil {
		return err
	}
	if len(*into) == 0 {
		return t.blame(key, fmt.Errorf("want at least one whole number in %s", interval))
	}
	return t.blame(key, checkDistinct(*into))
}
