package sdpa

import (
	"math"
	"strconv"
)

// exactPowers are the powers of ten that a float64 holds exactly.
var exactPowers = [...]float64{
	1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11,
	1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22,
}

func isDigit(c byte) bool { return c-'0' <= 9 }

// scanSign returns the place after an optional sign.
func scanSign(text []byte, at int) (negative bool, end int) {
	if at < len(text) && (text[at] == '-' || text[at] == '+') {
		return text[at] == '-', at + 1
	}
	return false, at
}

// scanInteger reads a decimal integer, whose magnitude saturates at MaxInt32.
// If there is none, end equals at.
func scanInteger(text []byte, at int) (value, end int) {
	negative, first := scanSign(text, at)
	var magnitude int64
	for end = first; end < len(text) && isDigit(text[end]); end++ {
		magnitude = min(10*magnitude+int64(text[end]-'0'), math.MaxInt32)
	}
	if end == first {
		return 0, at
	}
	if negative {
		return -int(magnitude), end
	}
	return int(magnitude), end
}

// scanFloat reads a decimal number with an optional exponent after E or D, correctly
// rounded, and infinite on overflow. If there is none, end equals at.
func scanFloat(text []byte, at int) (value float64, end int) {
	negative, first := scanSign(text, at)
	var mantissa uint64
	exponent, decimals, exact := int64(0), int64(0), true
	for end = first; end < len(text); end++ {
		switch c := text[end]; {
		case isDigit(c) && mantissa < 1<<53/10:
			mantissa = 10*mantissa + uint64(c-'0')
			exponent -= decimals
			continue
		case isDigit(c):
			exact = exact && c == '0'
			exponent += 1 - decimals
			continue
		case c == '.' && decimals == 0:
			decimals = 1
			continue
		}
		break
	}
	if int64(end-first) == decimals {
		return 0, at
	}
	marker := end
	if end < len(text) && (text[end]|0x20 == 'e' || text[end]|0x20 == 'd') {
		if power, after := scanInteger(text, end+1); after > end+1 {
			exponent, end = exponent+int64(power), after
		}
	}
	// Mantissa and power are both exact here, so one operation rounds correctly.
	switch largest := int64(len(exactPowers) - 1); {
	case !exact || exponent < -largest || exponent > largest:
		return parseAnyFloat(text[at:end], marker-at), end
	case exponent < 0:
		value = float64(mantissa) / exactPowers[-exponent]
	default:
		value = float64(mantissa) * exactPowers[exponent]
	}
	if negative {
		return -value, end
	}
	return value, end
}

// parseAnyFloat converts a well-formed number whose exponent, if any, starts at marker.
func parseAnyFloat(number []byte, marker int) float64 {
	if marker < len(number) && number[marker]|0x20 == 'd' {
		number = append(make([]byte, 0, 32), number...)
		number[marker] = 'e'
	}
	value, _ := strconv.ParseFloat(string(number), 64) // overflow, the only error left, gives ±Inf
	return value
}

// atNumber reports whether the next field starts as a number.
func (s *scanner) atNumber() bool {
	_, end := scanFloat(s.text, s.at)
	return end > s.at
}

// float reads the next field as a finite number.
func (s *scanner) float() (float64, error) {
	value, end := scanFloat(s.text, s.at)
	if end == s.at || !s.fieldEndsAt(end) {
		return 0, s.errorf("%+q is not a finite decimal number", s.field())
	}
	if end < len(s.text) && s.text[end] == '*' {
		if _, after := scanFloat(s.text, end+1); after > end+1 {
			return 0, s.errorf("%.30s reads as a product or a repeat count; write the numbers out, or put a blank before a comment", s.text[s.at:after])
		}
	}
	if math.IsInf(value, 0) {
		return 0, s.errorf("%s overflows double precision", s.field())
	}
	s.at = end
	return value, nil
}
