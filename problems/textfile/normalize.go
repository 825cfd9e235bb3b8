package textfile

import (
	"bytes"
	"encoding/binary"
	"errors"
	"unicode/utf16"
)

const (
	byteOrderMark = "\ufeff"
	dosEndOfFile  = "\x1a"
)

// normalize may overwrite its argument.
func normalize(text []byte) ([]byte, error) {
	if order := utf16Order(text); order != nil {
		if len(text)%2 != 0 {
			return nil, errors.New("the file starts as UTF-16 text but has an odd number of bytes")
		}
		text = decodeUTF16(text, order)
	}
	if bytes.IndexByte(text, 0) >= 0 {
		return nil, errors.New("not text in UTF-8 or UTF-16: it holds zero bytes (the only compression read is gzip)")
	}
	text = bytes.TrimLeft(text, byteOrderMark)
	text = bytes.TrimSuffix(text, []byte(dosEndOfFile))
	return unifyLineEnds(text), nil
}

// utf16Order recognises UTF-16 by its byte order mark or by two leading characters
// of one significant byte each. It returns nil for anything else.
func utf16Order(text []byte) binary.ByteOrder {
	if len(text) < 2 {
		return nil
	}
	for _, order := range []binary.ByteOrder{binary.LittleEndian, binary.BigEndian} {
		narrow := func(at int) bool { return order.Uint16(text[at:]) <= 0xff }
		if order.Uint16(text) == 0xfeff || len(text) >= 4 && narrow(0) && narrow(2) {
			return order
		}
	}
	return nil
}

func decodeUTF16(text []byte, order binary.ByteOrder) []byte {
	units := make([]uint16, len(text)/2)
	for i := range units {
		units[i] = order.Uint16(text[2*i:])
	}
	return []byte(string(utf16.Decode(units)))
}

// unifyLineEnds turns CRLF and a lone CR into LF, in place.
func unifyLineEnds(text []byte) []byte {
	if bytes.IndexByte(text, '\r') < 0 {
		return text
	}
	unified := text[:0]
	for {
		line, rest, found := bytes.Cut(text, []byte("\r"))
		unified = append(unified, line...)
		if !found {
			return unified
		}
		unified = append(unified, '\n')
		text = bytes.TrimPrefix(rest, []byte("\n"))
	}
}
