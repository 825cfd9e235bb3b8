package jsonwalk

import "encoding/json"

// Declares reports whether the text is an object whose key "format" has this name. Its "version"
// must then be at most the one given. The Decoder does not move.
func (d Decoder) Declares(what, formatName string, version int) (bool, error) {
	d = d.from(0)
	var format, declared any
	var versionEnd int64
	err := d.Object(what, func(key string) error {
		switch key {
		case "format":
			return d.tokens.Decode(&format)
		case "version":
			versionEnd = d.tokens.InputOffset()
			return d.tokens.Decode(&declared)
		}
		return d.Skip()
	})
	if err != nil || format != formatName {
		return false, err
	}
	number, _ := declared.(json.Number)
	switch v, _ := number.Float64(); {
	case IsIndex(v, version):
		return true, nil
	case v > float64(version):
		return false, d.errorAt(versionEnd, "the format has version %s, but this labrun reads only up to version %d", number, version)
	}
	return false, d.errorAt(versionEnd, `the format needs a "version" that is a positive whole number, without quotes`)
}
