package nsdp

import (
	"os"
	"strings"
	"testing"
)

func TestTheReferenceNamesEveryFunction(t *testing.T) {
	page, err := os.ReadFile("../../docs/models.md")
	if err != nil {
		t.Fatal(err)
	}
	for _, name := range functionNames() {
		if !strings.Contains(string(page), "`"+name+"`") && !strings.Contains(string(page), "`"+name+"(") {
			t.Errorf("%s is missing", name)
		}
	}
}
