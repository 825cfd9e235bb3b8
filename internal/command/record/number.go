package record

import (
	"encoding/json"
	"math"
	"strconv"
)

// Number is a float64 that is null in JSON when it is not finite. Null reads as NaN.
type Number float64

// IsFinite reports whether n is neither infinite nor NaN.
func (n Number) IsFinite() bool { return math.Abs(float64(n)) < math.Inf(1) }

// Cell has all the digits for a cell of CSV, and is empty if n is not finite.
func (n Number) Cell() string {
	if !n.IsFinite() {
		return ""
	}
	return strconv.FormatFloat(float64(n), 'g', -1, 64)
}

// AppendElement adds a number to an open array of JSON, several times faster than package json would. With -1 digits it has all.
func AppendElement(array []byte, x float64, digits int) []byte {
	if array[len(array)-1] != '[' {
		array = append(array, ',')
	}
	if !Number(x).IsFinite() {
		return append(array, "null"...)
	}
	return strconv.AppendFloat(array, x, 'g', digits, 64)
}

// MarshalJSON implements json.Marshaler.
func (n Number) MarshalJSON() ([]byte, error) {
	if !n.IsFinite() {
		return []byte("null"), nil
	}
	return json.Marshal(float64(n))
}

// UnmarshalJSON implements json.Unmarshaler.
func (n *Number) UnmarshalJSON(text []byte) error {
	*n = Number(math.NaN())
	return json.Unmarshal(text, (*float64)(n))
}

// Value makes the value of an option safe to encode as JSON.
func Value(value any) any {
	if x, ok := value.(float64); ok {
		return Number(x)
	}
	return value
}

func numbers(values []float64) []Number {
	converted := make([]Number, len(values))
	for i, v := range values {
		converted[i] = Number(v)
	}
	return converted
}
