package registry

import (
	"strings"
	"testing"
)

func TestUnknownNamesTheNearest(t *testing.T) {
	valid := []string{"cg", "kkt", "cholesky", "tolerance"}
	for typed, want := range map[string]string{"choleski": "cholesky", "CG": "cg", "tol": "tolerance", "chol": "cholesky", "kk": "kkt"} {
		if err := Unknown("name", typed, valid); !strings.Contains(err.Error(), `the nearest is "`+want+`"`) {
			t.Errorf("%s: got %v, want %s", typed, err, want)
		}
	}
}
