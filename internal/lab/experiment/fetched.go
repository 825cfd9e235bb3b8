package experiment

import (
	"errors"
	"fmt"
	"math"
	"os"
	"slices"

	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/internal/command/fetch"
	"github.com/labrun-opt/labrun/internal/lab/store"
)

func (e *Experiment) listFetched(t table) ([]Problem, error) {
	var name string
	if err := read(t, "fetched", textRule, &name); err != nil {
		return nil, err
	}
	collection, unknown := fetch.Lookup(name)
	cache, err := t.origin.cache(e.Folder)
	e.fetches = true
	if err = errors.Join(unknown, err); err != nil {
		return nil, t.blame("fetched", err)
	}
	e.warn(t, "fetched", "%s: %s", collection.Name, collection.Extent())
	var list []Problem
	for _, f := range collection.Problems {
		p := Problem{Name: f.Name, File: cache.Path(collection, f), kind: string(f.Kind), variables: f.Variables}
		if f.Expect != core.Optimal {
			p.Reference = &store.Reference{Status: f.Expect}
		} else if f.Kind != fetch.Hard && !math.IsNaN(f.Objective) {
			p.Reference = &store.Reference{Status: f.Expect, Objective: f.Objective}
		}
		if f.Buckling > 0 {
			p.buckling = &store.Reference{Status: core.Optimal, Objective: f.Buckling}
		}
		list = append(list, p)
	}
	return list, nil
}

// checkFetched refuses to go on without a part of a public collection, which would pass for the whole.
func checkFetched(t table, list []Problem) error {
	if !t.has("fetched") {
		return nil
	}
	missing := slices.DeleteFunc(slices.Clone(list), func(p Problem) bool {
		_, err := os.Stat(p.File)
		return err == nil
	})
	if len(missing) > 0 {
		return t.blame("fetched", fmt.Errorf("%d of its %d problems are not in the cache, such as %s; get them with: labrun fetch %s",
			len(missing), len(list), missing[0].Name, t.values["fetched"]))
	}
	return nil
}
