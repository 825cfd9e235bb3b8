package experiment

import (
	"context"
	"errors"
	"slices"

	"github.com/labrun-opt/labrun/problems"
)

func (e *Experiment) readCollections(ctx context.Context, root table) error {
	tables, err := entries(root, "collections")
	if err != nil {
		return err
	}
	if len(tables) == 0 {
		return noneGiven(root, "collections", `[collections.mine] with files = ["*.dat-s"]`)
	}
	for _, t := range tables {
		if err := e.readCollection(ctx, t); err != nil {
			return err
		}
	}
	return nil
}

func (e *Experiment) readCollection(ctx context.Context, t table) error {
	list, err := e.listSource(ctx, t)
	if err != nil {
		return err
	}
	options, err := t.table("options")
	if err != nil {
		return err
	}
	for i := range list {
		list[i].Collection, list[i].Options = t.name(), options.values
	}
	known, err := e.readReferences(t, list)
	if err != nil {
		return err
	}
	if list, err = e.filter(t, list); err != nil {
		return err
	}
	if len(list) == 0 {
		return t.blameSelf(errors.New("the collection has no problems"))
	}
	if err := checkFetched(t, list); err != nil {
		return err
	}
	renameNamesakes(list, e.Folder)
	return e.addProblems(t, list, known)
}

func (e *Experiment) listSource(ctx context.Context, t table) ([]Problem, error) {
	err := t.allow("files", "fetched", "plugin", "family", "sizes", "seeds", "options", gridKey,
		"include", "exclude", "kinds", "min_variables", "max_variables", "references", "reference_column")
	if err != nil {
		return nil, err
	}
	given := slices.DeleteFunc([]string{"files", "fetched", "plugin", "family"}, func(key string) bool { return !t.has(key) })
	switch {
	case len(given) != 1 || !t.has("family") && (t.has("sizes") || t.has("seeds")):
		return nil, t.blameSelf(errors.New("want either files, or fetched, or plugin, or family and sizes (and seeds)"))
	case t.has("files"):
		return e.listFiles(t)
	case t.has("fetched"):
		return e.listFetched(t)
	case t.has("plugin"):
		return e.listOffered(ctx, t)
	}
	return e.listGenerated(t)
}

// addProblems adds each problem at each point of the collection's grid.
func (e *Experiment) addProblems(t table, list []Problem, known references) error {
	axes, err := readGrid(t)
	if err != nil {
		return err
	}
	for _, a := range axes {
		if list[0].Options[a.key] != nil {
			return a.grid.blame(a.key, errors.New("it is also set outside the grid"))
		}
	}
	all, err := points(t, axes)
	if err = errors.Join(err, e.checkSize(t, len(list)*len(all))); err != nil {
		return err
	}
	var unlisted []string
	for _, original := range list {
		for _, at := range all {
			options := problems.Options{}
			for _, c := range at {
				options[c.key] = c.value
			}
			p := original.With(options)
			p.Name += at.suffix()
			if entry, found := known[composed(p.Name)]; found {
				p.Reference = entry.Reference
			} else {
				p.Reference, unlisted = p.ownReference(), append(unlisted, p.Name)
			}
			e.Problems = append(e.Problems, p)
		}
	}
	// A table in the experiment often names only a few problems, but a file is meant for all.
	if _, isFile := t.values["references"].(string); isFile && len(unlisted) > 0 || t.has("references") && len(unlisted) == len(list)*len(all) {
		e.warn(t, "references", "%d of the problems are not listed, such as %q", len(unlisted), unlisted[0])
	}
	return nil
}
