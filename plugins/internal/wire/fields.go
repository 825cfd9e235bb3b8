package wire

import (
	"reflect"
	"strings"
	"sync"
	"unicode"
)

// Field is a field of a record.
type Field struct {
	Name  string
	Index []int
}

var fieldCache sync.Map // of reflect.Type to []Field

// Fields lists the exported data of a struct, with embedded structs flattened, under
// names in snake case.
func Fields(t reflect.Type) []Field {
	if known, ok := fieldCache.Load(t); ok {
		return known.([]Field)
	}
	var fields []Field
	for _, f := range reflect.VisibleFields(t) {
		if f.IsExported() && !f.Anonymous && f.Type.Kind() != reflect.Func {
			fields = append(fields, Field{snakeCase(f.Name), f.Index})
		}
	}
	fieldCache.Store(t, fields)
	return fields
}

// snakeCase starts a word at each capital that a small letter follows: VHSlope gives vh_slope.
func snakeCase(name string) string {
	var words strings.Builder
	for i, r := range name {
		if i > 0 && unicode.IsUpper(r) && i+1 < len(name) && unicode.IsLower(rune(name[i+1])) {
			words.WriteByte('_')
		}
		words.WriteRune(unicode.ToLower(r))
	}
	return words.String()
}
