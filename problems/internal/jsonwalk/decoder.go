// Package jsonwalk reads JSON token by token, with errors that name the file and the line.
package jsonwalk

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"strconv"

	"github.com/labrun-opt/labrun/internal/limits"
)

// Decoder walks over a text once. Unmarshal would name no line, and would silently
// take null for 0 and the last of two equal keys. In its methods, what names the value.
type Decoder struct {
	name   string
	text   []byte
	base   int64 // where in text the tokens begin
	tokens *json.Decoder
}

// New refuses bad syntax, so that the methods meet only well-formed JSON, nested at most 10,000 deep.
func New(name string, text []byte) (Decoder, error) {
	d := Decoder{name: name, text: text}.from(0)
	return d, d.checkSyntax()
}

func (d Decoder) from(offset int64) Decoder {
	d.base, d.tokens = offset, json.NewDecoder(bytes.NewReader(d.text[offset:]))
	d.tokens.UseNumber()
	return d
}

func (d Decoder) offset() int64 { return d.base + d.tokens.InputOffset() }

// ahead returns another Decoder that reads the next value.
func (d Decoder) ahead() Decoder {
	return d.from(int64(len(d.text) - len(bytes.TrimLeft(d.text[d.offset():], " \t\r\n,:"))))
}

// Errorf returns an error at the line reached.
func (d Decoder) Errorf(format string, args ...any) error {
	return d.errorAt(d.offset(), format, args...)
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
		limits.Spend(10000)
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

// Peek returns the first byte of the next value, such as '[' or the 'n' of null.
func (d Decoder) Peek() byte { return d.text[d.ahead().base] }

// Size reads ahead to a member of the object that comes next: a whole number from 1 to
// limit, on which other members depend. The Decoder does not move.
func (d Decoder) Size(what, key string, limit int) (int, error) {
	d, size := d.ahead(), 0.0
	err := d.Object(what, func(found string) (err error) {
		if found != key {
			return d.Skip()
		}
		if size, err = d.Number(key); err == nil && !IsIndex(size, limit) {
			err = d.Errorf("%s must be a whole number from 1 to %d, not %v", key, limit, size)
		}
		return err
	})
	if err == nil && size == 0 {
		err = d.errorAt(d.base, "%s needs the key %q", what, key)
	}
	return int(size), err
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
