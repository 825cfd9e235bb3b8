package experiment

import (
	"errors"
	"fmt"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"unicode"

	"github.com/labrun-opt/labrun/problems"
)

func (e *Experiment) addFiles(t table, folder string) error {
	folder, err := filepath.Abs(folder)
	if err != nil {
		return err
	}
	files, err := findFiles(t, folder)
	if err != nil {
		return err
	}
	if files, err = e.exclude(t, folder, files); err != nil {
		return err
	}
	if len(files) == 0 {
		return t.blameSelf(errors.New("the collection has no problems"))
	}
	uses := map[string]int{}
	for _, file := range files {
		uses[problems.Name(file)]++
	}
	for _, file := range files {
		name := problems.Name(file)
		if uses[name] > 1 {
			name = relative(folder, file)
		}
		e.Problems = append(e.Problems, Problem{Collection: t.name(), Name: name, File: file})
	}
	return nil
}

// findFiles lists each file once, however many patterns match it.
func findFiles(t table, folder string) ([]string, error) {
	patterns, err := readPatterns(t, "files")
	if err != nil {
		return nil, err
	}
	var files []string
	seen := map[string]bool{}
	for _, pattern := range patterns {
		matches, err := glob(folder, pattern)
		if err == nil && len(matches) == 0 {
			err = fmt.Errorf("no file matches %q; paths are relative to %s", pattern, folder)
		}
		if err != nil {
			return nil, t.blame("files", err)
		}
		for _, file := range matches {
			if !seen[file] {
				files, seen[file] = append(files, file), true
			}
		}
	}
	return files, nil
}

func (e *Experiment) exclude(t table, folder string, files []string) ([]string, error) {
	patterns, err := readPatterns(t, "exclude")
	if err != nil {
		return nil, err
	}
	kept := slices.Clone(files)
	for _, pattern := range patterns {
		excludes := func(file string) bool {
			return matchesElement(pattern, problems.Name(file)) ||
				matchesEnd(pattern, filepath.ToSlash(file)) || matchesEnd(pattern, relative(folder, file))
		}
		if !slices.ContainsFunc(files, excludes) {
			e.Warnings = append(e.Warnings, fmt.Sprintf("%s: %q excludes nothing", t.place("exclude"), pattern))
		}
		kept = slices.DeleteFunc(kept, excludes)
	}
	return kept, nil
}

// readPatterns returns patterns with forward slashes, so a file means the same on every system.
func readPatterns(t table, key string) ([]string, error) {
	var patterns []string
	if err := readList(t, key, textRule, &patterns); err != nil {
		return nil, err
	}
	for i, pattern := range patterns {
		if strings.ContainsFunc(pattern, unicode.IsControl) {
			return nil, t.blame(key, fmt.Errorf(`%q holds a control character; write a path with / or in single quotes, as in 'data\new'`, pattern))
		}
		patterns[i] = strings.ReplaceAll(pattern, `\`, "/")
		if _, err := path.Match(patterns[i], ""); err != nil {
			return nil, t.blame(key, fmt.Errorf("%q: %w", pattern, err))
		}
	}
	return patterns, nil
}

func relative(folder, file string) string {
	if short, err := filepath.Rel(folder, file); err == nil {
		file = short
	}
	return filepath.ToSlash(file)
}
