package experiment

import (
	"errors"

	"github.com/labrun-opt/labrun/core/problem"
	"github.com/labrun-opt/labrun/problems"
	"github.com/labrun-opt/labrun/problems/generate"
)

// Problem is a member of a collection: a file, or else an instance of a generated family.
type Problem struct {
	Collection string `json:"collection"`
	Name       string `json:"name"` // unique within the collection

	File string `json:"file,omitempty"` // absolute

	Family string `json:"family,omitempty"`
	Size   int    `json:"size,omitempty"`
	Seed   uint64 `json:"seed,omitempty"`
}

// Open reads or generates the problem.
func (p Problem) Open() (problem.Problem, error) {
	if p.File != "" {
		return problems.Open(p.File)
	}
	instance, err := generate.New(p.Family, p.Size, p.Seed)
	if err != nil {
		return nil, err
	}
	return instance.Problem, nil
}

func (e *Experiment) readCollections(root table, folder string) error {
	tables, err := entries(root, "collections", `[collections.mine] with files = ["*.dat-s"]`)
	if err != nil {
		return err
	}
	for _, t := range tables {
		if err := t.allow("files", "exclude", "family", "sizes", "seeds"); err != nil {
			return err
		}
		switch {
		case t.has("files") && !t.has("family") && !t.has("sizes") && !t.has("seeds"):
			err = e.addFiles(t, folder)
		case t.has("family") && !t.has("files") && !t.has("exclude"):
			err = e.addGenerated(t)
		default:
			err = t.blameSelf(errors.New("want either files (and exclude), or family and sizes (and seeds)"))
		}
		if err != nil {
			return err
		}
	}
	return nil
}
