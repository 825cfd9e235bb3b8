// Package jsonwalk reads JSON token by token, with errors that name the file and the line.
package jsonwalk

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"strconv"
)

// Decoder walks over a text once. Unmarshal would name no line, and would silently
// take null for 0 and the last of two equal keys. In its methods, what names the value.
type Decoder struct {
	name   string
	text   []byte
	tokens *json.Decoder
}

// New refuses bad syntax, so that the methods meet only well-formed JSON, nested at most 10,000 deep.
func New(name string, text []byte) (Decoder, error) {
	d := Decoder{name: name, text: text}.restart()
	return d, d.checkSyntax()
}

// restart returns another Decoder, at the beginning of the text.
func (d Decoder) restart() Decoder {
	d.tokens = json.NewDecoder(bytes.NewReader(d.text))
	d.tokens.UseNumber()
	return d
}

// Errorf returns an error at the line reached.
func (d Decoder) Errorf(format string, args ...any) error {
	return d.errorAt(d.tokens.InputOffset(), format, args...)
}

func (d Decoder) errorAt(offset int64, format string, args ...any) error {
	line := 1 + bytes.Count(d.text[:offset], []byte("\n"))
	return fmt.Errorf("%s: line %d: %s", d.name, line, fmt.Sprintf(format, args...))
}

func (d Decoder) checkSyntax() error {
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

// Skip passes over a value.
func (d Decoder) Skip() error { return d.tokens.Decode(new(json.RawMessage)) }

// within calls item for as long as the object or array that opens here has more.
func (d Decoder) within(opening json.Delim, what, kind string, item func() error) error {
	token, err := d.tokens.Token()
	if err == nil && token != opening {
		return d.Errorf("%s must be %s, not %s", what, kind, describe(token))
	}
	for err == nil && d.tokens.More() {
		err = item()
	}
	if err == nil {
		_, err = d.tokens.Token()
	}
	return err
}

// Array calls element for each element, which must read it.
func (d Decoder) Array(what string, element func() error) error {
	return d.within('[', what, "an array", element)
}

// Object calls member with each key; member must read the value.
func (d Decoder) Object(what string, member func(key string) error) error {
	seen := map[string]bool{}
	return d.within('{', what, "an object", func() error {
		token, err := d.tokens.Token()
		if err != nil {
			return err
		}
		key, _ := token.(string)
		if seen[key] {
			return d.Errorf("%s has the key %q twice", what, key)
		}
		seen[key] = true
		return member(key)
	})
}

// Number reads a finite number.
func (d Decoder) Number(what string) (float64, error) {
	token, err := d.tokens.Token()
	if err != nil {
		return 0, err
	}
	written, _ := token.(json.Number)
	value, err := strconv.ParseFloat(string(written), 64)
	if err != nil {
		return 0, d.Errorf("%s needs a finite number, not %s", what, describe(token))
	}
	return value, nil
}

// Numbers appends the elements of an array to values.
func (d Decoder) Numbers(what string, values []float64) ([]float64, error) {
	err := d.Array(what, func() error {
		value, err := d.Number(what)
		values = append(values, value)
		return err
	})
	return values, err
}

// Text reads a string.
func (d Decoder) Text(what string) (string, error) {
	token, err := d.tokens.Token()
	text, ok := token.(string)
	if err == nil && !ok {
		err = d.Errorf("%s must be a string, not %s", what, describe(token))
	}
	return text, err
}

// Peek returns the first byte of the next value, such as '[' or the 'n' of null.
func (d Decoder) Peek() byte {
	return bytes.TrimLeft(d.text[d.tokens.InputOffset():], " \t\r\n,:")[0]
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

// IsIndex reports whether v is a whole number from 1 to last.
func IsIndex(v float64, last int) bool { return v == math.Trunc(v) && v >= 1 && v <= float64(last) }
