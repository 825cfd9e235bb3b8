package main

import (
	"maps"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"
)

const pythonWidth = 120

var (
	// aboutGo finds a sentence on what Python does not have: packages, type assertions, and results that are not copies.
	aboutGo     = regexp.MustCompile(`\b[Pp]ackage \w|\w\.\(|io\.Closer|\blasts? (until|through)|Arguments are read-only`)
	capitalised = regexp.MustCompile(`(?:^|\. |[^\w.])[A-Z]\w*[a-z]\w*`)
	goNames     = regexp.MustCompile(`\.[A-Z]\w*|\b[a-z]{2,}[A-Z][a-z]\w*`) // as in at.Retries and gradientLimit
	goWords     = strings.NewReplacer("+Inf", "inf", "ErrNoDirection", "a HostError whose no_direction is set", " nil", " None", "nil ", "None ", `\`, `\\`, `"""`, `'''`)
)

// doc returns the docstring of a type or a method, or an ellipsis in its place.
func (p *python) doc(of any) string {
	if m, isMethod := of.(*Method); isMethod {
		return p.docstring(m.Doc, m.Owner, m.Name, "        ")
	}
	t := of.(*Type)
	return p.docstring(t.Doc, t, t.Name, "    ")
}

// docstring rewrites a Go comment on a member of owner, or on owner itself. It drops the subject that opens it.
func (p *python) docstring(comment string, owner *Type, subject, indent string) string {
	if rest, opens := strings.CutPrefix(comment, subject+" "); opens && subject != "" && !strings.HasPrefix(rest, "and ") && !strings.HasPrefix(rest, "is\n") {
		comment = strings.TrimPrefix(strings.TrimPrefix(rest, "is "), "are ")
		if first, _, _ := strings.Cut(comment, " "); len(first) > 1 || first == "a" { // a symbol keeps its case
			comment = exported(comment)
		}
	}
	var paragraphs []string
	for paragraph := range strings.SplitSeq(strings.TrimSpace(comment), "\n\n") {
		if strings.HasPrefix(paragraph, "\t") { // a formula
			paragraphs = append(paragraphs, indent+goWords.Replace(strings.ReplaceAll(p.renamed(paragraph, owner), "\t", "    ")))
			continue
		}
		sentences := slices.DeleteFunc(strings.SplitAfter(strings.ReplaceAll(paragraph, "\n", " "), ". "), aboutGo.MatchString)
		if text := goWords.Replace(p.renamed(strings.Join(sentences, ""), owner)); text != "" {
			paragraphs = append(paragraphs, wrap(text, indent))
		}
	}
	text := strings.TrimSpace(strings.Join(paragraphs, "\n\n"))
	switch {
	case text == "":
		return indent + "..."
	case strings.Contains(text, "\n") || strings.HasSuffix(text, `"`):
		text += "\n" + indent
	}
	return indent + `"""` + text + `"""`
}

// renamed gives fields and methods their Python names. A word that opens a sentence, or that is a class too,
// is taken for one only if owner has it.
func (p *python) renamed(text string, owner *Type) string {
	own, all := members(owner), map[string]string{}
	for _, t := range p.classes() {
		maps.Copy(all, members(t))
	}
	text = goNames.ReplaceAllStringFunc(text, func(name string) string { return strings.ReplaceAll(snakeCase(name), "._", ".") })
	return capitalised.ReplaceAllStringFunc(text, func(match string) string {
		word := match[strings.IndexAny(match, "ABCDEFGHIJKLMNOPQRSTUVWXYZ"):]
		before := strings.TrimSuffix(match, word)
		opens, isClass := before == "" || before == ". ", p.modules[word] != ""
		switch {
		case own[word] != "":
			return before + own[word]
		case all[word] != "" && !opens && !isClass:
			return before + all[word]
		}
		return match
	})
}

func members(t *Type) map[string]string {
	names := map[string]string{}
	for _, f := range t.Fields {
		names[f.Name] = identifier(f.Wire())
	}
	for _, m := range t.Required() {
		names[m.Name] = methodName(m)
	}
	return names
}

// wrap leaves room for the quotes at either end.
func wrap(text, indent string) string {
	var lines []string
	for _, word := range strings.Fields(text) {
		if last := len(lines) - 1; last >= 0 && utf8.RuneCountInString(lines[last]+" "+word+`""""""`) <= pythonWidth {
			lines[last] += " " + word
		} else {
			lines = append(lines, indent+word)
		}
	}
	return strings.Join(lines, "\n")
}
