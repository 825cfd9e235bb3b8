package tomlfile

import (
	"strings"
	"testing"
)

func TestLimitsAndErrors(t *testing.T) {
	deep := strings.Repeat("[", 100)
	for text, want := range map[string]string{
		"a = 1\nb = " + deep:                               "f.toml: line 2: brackets or dotted keys",
		"a = '''\n'''\n" + strings.Repeat(`"k".`, 100):     "f.toml: line 3: brackets or dotted keys",
		`a = ["""x"""", ` + deep + `"`:                     "f.toml: line 1: brackets or dotted keys",
		"a = 1\nb = .5":                                    "f.toml: line 2: ",
		strings.Repeat("\n", MaxBytes+1):                   "larger than the limit",
		`a = "\"` + deep + `" # ` + deep:                   "",
		"a = \"\"\"\n" + deep + "\"\"\"":                   "",
		"a = [" + strings.Repeat("[0.5, 1.5], ", 99) + "]": "",
	} {
		_, err := Decode("f.toml", []byte(text))
		if (err == nil) != (want == "") || err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("%.30q: got %v, want %q", text, err, want)
		}
	}
}
