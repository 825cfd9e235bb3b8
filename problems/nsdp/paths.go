package nsdp

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// Files lists the files that Compile reads.
func (s *Source) Files() (files []string, err error) {
	defer s.catch(&err)
	texts := map[string]token{}
	for _, statement := range s.statements {
		if statement.kind == parameter || statement.kind == definition {
			if content, isText := textOf(statement.value, texts); isText {
				texts[statement.name.text] = content
			}
		}
		statement.walk(func(n *node) {
			if n.kind != application || readers[n.token.text] == nil || len(n.operands) < 2 {
				return
			}
			if path, isText := textOf(n.operands[1], texts); isText {
				files = append(files, s.locate(path))
			}
		})
	}
	slices.Sort(files)
	return slices.Compact(files), nil
}

// textOf returns the quotation that n is, or names.
func textOf(n *node, texts map[string]token) (token, bool) {
	if n.isText() {
		return n.token, true
	}
	value, found := texts[n.token.text]
	return value, found && n.kind == literal
}

// locate takes a path from the model's folder. One that an override gives may start from the
// current folder instead, as a shell completes it. Backslashes count as slashes on every system.
func (s *Source) locate(t token) string {
	path := filepath.FromSlash(strings.ReplaceAll(t.text, `\`, "/"))
	if filepath.IsAbs(path) {
		return path
	}
	beside := filepath.Join(s.Folder, path)
	here, err := os.Stat(path)
	if s.overridden[t.place.Line] == "" || err != nil {
		return beside
	}
	there, err := os.Stat(beside)
	if err != nil {
		return path
	}
	if !os.SameFile(here, there) {
		fail(t.place, "both %s and %s exist; give the absolute path of the one that is meant", path, beside)
	}
	return beside
}
