package problems

import (
	"bytes"
	"encoding/json"
	"reflect"
	"testing"
)

func FuzzBlankNamed(f *testing.F) {
	for _, seed := range []string{`{"named":{"a":[1]} ,"x":[1]}`, "{\"x\":[1],\n\"named\":\n2}", `{"named":1}`, `{"x":{"named":1}}`, `["named"`} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		blanked := blankNamed(bytes.Clone(text))
		if len(blanked) != len(text) || bytes.Count(blanked, []byte("\n")) != bytes.Count(text, []byte("\n")) {
			t.Fatalf("places have moved in %q", blanked)
		}
		var before, after map[string]json.RawMessage
		if json.Unmarshal(text, &before) != nil {
			return
		}
		err := json.Unmarshal(blanked, &after)
		delete(before, namedKey)
		if delete(after, namedKey); err != nil || !reflect.DeepEqual(before, after) {
			t.Errorf("%q became %q: %v", text, blanked, err)
		}
	})
}
