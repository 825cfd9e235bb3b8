package problems

import (
	"encoding/json"
	"fmt"
	"sync"

	"github.com/labrun-opt/labrun/problems/internal/jsonwalk"
	"github.com/labrun-opt/labrun/problems/matfile"
	"github.com/labrun-opt/labrun/problems/textfile"
)

// source is a problem file, read on demand and at most once in each form. Errors name the file.
type source struct {
	path string
	text func() ([]byte, error)         // as textfile.Read
	mat  func() (*matfile.Array, error) // as matfile.Open
	// jsonKeys gives the members of the file's JSON object.
	jsonKeys func() (map[string]json.RawMessage, error)
}

func newSource(path string) *source {
	src := &source{path: path}
	src.text = sync.OnceValues(func() ([]byte, error) { return textfile.Read(path) })
	src.mat = sync.OnceValues(func() (*matfile.Array, error) { return matfile.Open(path) })
	src.jsonKeys = sync.OnceValues(src.readJSONKeys)
	return src
}

// parseText hands the text of a source to a parser, which takes the file's name for its messages.
func parseText[T any](src *source, parse func(name string, text []byte) (T, error)) (none T, _ error) {
	text, err := src.text()
	if err != nil {
		return none, err
	}
	return parse(src.path, text)
}

// blame puts the file's name before an error, if there is one.
func (src *source) blame(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s: %w", src.path, err)
}

func (src *source) readJSONKeys() (map[string]json.RawMessage, error) {
	text, err := src.text()
	if err != nil {
		return nil, err
	}
	if _, err := jsonwalk.New(src.path, text); err != nil {
		return nil, err
	}
	var members map[string]json.RawMessage
	if json.Unmarshal(text, &members) != nil {
		return nil, fmt.Errorf("%s: want a JSON object, in braces", src.path)
	}
	return members, nil
}
