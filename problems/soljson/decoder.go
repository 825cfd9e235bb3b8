package soljson

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"strconv"
)

// decoder walks over JSON token by token. Unmarshal would name no line, and would
// silently take null for 0 and the last of two equal keys.
type decoder struct {
	name   string
	text   []byte
	tokens *json.Decoder
}

func newDecoder(name string, text []byte) decoder {
	tokens := json.NewDecoder(bytes.NewReader(text))
	tokens.UseNumber()
	return decoder{name: name, text: text, tokens: tokens}
}

func (d decoder) errorf(format string, args ...any) error {
	return d.errorAt(d.tokens.InputOffset(), format, args...)
}

func (d decoder) errorAt(offset int64, format string, args ...any) error {
	line := 1 + bytes.Count(d.text[:offset], []byte("\n"))
	return fmt.Errorf("%s: line %d: %s", d.name, line, fmt.Sprintf(format, args...))
}

// checkSyntax comes first, so that the other methods meet only well-formed JSON.
func (d decoder) checkSyntax() error {
	if json.Valid(d.text) {
		return nil
	}
	err := json.Unmarshal(d.text, new(json.RawMessage))
	var offset int64
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		offset = max(0, syntax.Offset-1)
	}
	for _, word := range []string{"NaN", "Infinity"} {
		if bytes.HasPrefix(d.text[offset:], []byte(word)) {
			return d.errorAt(offset, "%s is not a finite number", word)
		}
	}
	return d.errorAt(offset, "not valid JSON: %v", err)
}

func (d decoder) skip() error { return d.tokens.Decode(new(json.RawMessage)) }

// within calls item for as long as the object or array that opens here has more.
func (d decoder) within(opening json.Delim, what, kind string, item func() error) error {
	token, err := d.tokens.Token()
	if err == nil && token != opening {
		return d.errorf("%s must be %s, not %s", what, kind, describe(token))
	}
	for err == nil && d.tokens.More() {
		err = item()
	}
	if err == nil {
		_, err = d.tokens.Token()
	}
	return err
}

func (d decoder) array(what string, element func() error) error {
	return d.within('[', what, "an array", element)
}

// object calls member with each key; member must read the value.
func (d decoder) object(what string, member func(key string) error) error {
	seen := map[string]bool{}
	return d.within('{', what, "an object", func() error {
		token, err := d.tokens.Token()
		if err != nil {
			return err
		}
		key, _ := token.(string)
		if seen[key] {
			return d.errorf("%s has the key %q twice", what, key)
		}
		seen[key] = true
		return member(key)
	})
}

func (d decoder) number(what string) (float64, error) {
	token, err := d.tokens.Token()
	if err != nil {
		return 0, err
	}
	written, _ := token.(json.Number)
	value, err := strconv.ParseFloat(string(written), 64)
	if err != nil {
		return 0, d.errorf("%s needs a finite number, not %s", what, describe(token))
	}
	return value, nil
}

// numbers appends the elements of an array to values.
func (d decoder) numbers(what string, values []float64) ([]float64, error) {
	err := d.array(what, func() error {
		value, err := d.number(what)
		values = append(values, value)
		return err
	})
	return values, err
}

func describe(token json.Token) string {
	switch token {
	case nil:
		return "null"
	case json.Delim('['):
		return "an array"
	case json.Delim('{'):
		return "an object"
	}
	if text, ok := token.(string); ok {
		return fmt.Sprintf("the string %.30q", text)
	}
	return fmt.Sprintf("%.30s", fmt.Sprint(token))
}

func isIndex(v float64, last int) bool { return v == math.Trunc(v) && v >= 1 && v <= float64(last) }
