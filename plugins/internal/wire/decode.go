package wire

import (
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
)

var (
	errCutShort = errors.New("a frame is cut short")
	errTooDeep  = fmt.Errorf("values nest more than %d deep", maxDepth)
)

// decoder fills Go variables. Where it is given the zero reflect.Value, it skips what it reads.
type decoder struct {
	data   []byte
	memory *Memory
	borrow bool
}

func (d *decoder) take(n uint64) ([]byte, error) {
	if n > uint64(len(d.data)) {
		return nil, errCutShort
	}
	taken := d.data[:n]
	d.data = d.data[n:]
	return taken, nil
}

func (d *decoder) unsigned(size uint64) (uint64, error) {
	var padded [8]byte
	data, err := d.take(size)
	copy(padded[:], data)
	return le.Uint64(padded[:]), err
}

// counted reads a count of countSize bytes, and then that many items.
func (d *decoder) counted(countSize uint64, itemSize int) ([]byte, error) {
	count, err := d.unsigned(countSize)
	if err != nil {
		return nil, err
	}
	return d.take(count * uint64(itemSize))
}

func (d *decoder) value(v reflect.Value, depth int) error {
	tag, err := d.unsigned(1)
	if err != nil || byte(tag) == tagNull {
		return err
	}
	if v.Kind() == reflect.Pointer {
		v.Set(reflect.New(v.Type().Elem()))
		v = v.Elem()
	}
	switch tag := byte(tag); tag {
	case tagFalse, tagTrue:
		return assign(v, tag == tagTrue)
	case tagInt, tagFloat:
		return d.number(v, tag)
	case tagString:
		text, err := d.counted(4, 1)
		if err != nil {
			return err
		}
		return assign(v, string(text))
	case tagFloats, tagSharedFloats:
		return decodeArray[float64](d, v, tag == tagSharedFloats, d.borrow)
	case tagInts, tagSharedInts:
		// Patterns are never borrowed: factorisations keep them, to see when they change.
		return decodeArray[int32](d, v, tag == tagSharedInts, false)
	case tagList, tagRecord:
		count, err := d.unsigned(4)
		switch {
		case err != nil || count > uint64(len(d.data)):
			return errCutShort
		case depth == maxDepth:
			return errTooDeep
		case tag == tagList:
			return d.list(v, int(count), depth+1)
		}
		return d.record(v, int(count), depth+1)
	}
	return fmt.Errorf("a value has the unknown tag %d", tag)
}

func (d *decoder) number(v reflect.Value, tag byte) error {
	bits, err := d.unsigned(8)
	switch whole := int64(bits); {
	case err != nil:
		return err
	case tag == tagFloat:
		return assign(v, math.Float64frombits(bits))
	case v.Kind() == reflect.Float64:
		return assign(v, float64(whole))
	case int64(int(whole)) != whole:
		return fmt.Errorf("%d is too large for this machine", whole)
	default:
		return assign(v, int(whole))
	}
}

func decodeArray[T number](d *decoder, v reflect.Value, shared, borrow bool) error {
	read := func(size int) ([]byte, error) { return d.counted(4, size) }
	if shared {
		read = d.shared
	}
	data, err := read(sizeOf[T]())
	switch {
	case err != nil || len(data) == 0 || !v.IsValid():
		return err
	case shared && borrow:
		return assign(v, viewAs[T](data))
	}
	return assign(v, copyAs[T](data))
}

func (d *decoder) shared(itemSize int) ([]byte, error) {
	place, err := d.take(12)
	if err != nil {
		return nil, err
	}
	return d.memory.view(le.Uint64(place), uint64(le.Uint32(place[8:]))*uint64(itemSize))
}

func (d *decoder) list(v reflect.Value, count, depth int) error {
	if v.IsValid() && count > 0 && typeName(v.Type()) != "a list" {
		return mismatch(v, "a list")
	}
	for i := range count {
		var item reflect.Value
		if v.IsValid() { // it grows as items arrive, so a false count costs nothing
			v.Grow(1)
			v.SetLen(v.Len() + 1)
			item = v.Index(v.Len() - 1)
		}
		if err := d.value(item, depth); err != nil {
			return within(fmt.Sprintf("item %d", i), err)
		}
	}
	return nil
}

func (d *decoder) record(v reflect.Value, count, depth int) error {
	var fields []Field
	switch v.Kind() {
	case reflect.Invalid:
	case reflect.Struct:
		fields = Fields(v.Type())
	case reflect.Map:
		v.Set(reflect.MakeMap(v.Type()))
	default:
		return mismatch(v, "a record")
	}
	for range count {
		name, err := d.counted(1, 1)
		if err != nil {
			return err
		}
		var field reflect.Value
		if v.Kind() == reflect.Map {
			field = reflect.New(v.Type().Elem()).Elem()
		} else if at := slices.IndexFunc(fields, func(f Field) bool { return f.Name == string(name) }); at >= 0 {
			field = v.FieldByIndex(fields[at].Index)
		}
		if err := d.value(field, depth); err != nil {
			return within(fmt.Sprintf("field %q", name), err)
		}
		if v.Kind() == reflect.Map {
			v.SetMapIndex(reflect.ValueOf(string(name)), field)
		}
	}
	return nil
}

func within(place string, err error) error {
	if errors.Is(err, errTooDeep) {
		return err
	}
	return fmt.Errorf("%s: %w", place, err)
}

func assign(v reflect.Value, value any) error {
	switch got := reflect.ValueOf(value); {
	case !v.IsValid():
	case v.Kind() == reflect.Interface:
		v.Set(got)
	case typeName(v.Type()) == typeName(got.Type()):
		v.Set(got.Convert(v.Type()))
	default:
		return mismatch(v, typeName(got.Type()))
	}
	return nil
}

func mismatch(v reflect.Value, got string) error {
	return fmt.Errorf("want %s, got %s", typeName(v.Type()), got)
}

// typeName says in the protocol's words what a Go type travels as.
func typeName(t reflect.Type) string {
	switch t.Kind() {
	case reflect.Bool:
		return "a bool"
	case reflect.Int:
		return "an int"
	case reflect.Float64:
		return "a float"
	case reflect.String:
		return "a string"
	case reflect.Interface:
		return "a number, a bool or a string"
	case reflect.Slice:
		switch t.Elem().Kind() {
		case reflect.Float64:
			return "floats"
		case reflect.Int32:
			return "ints"
		}
		return "a list"
	}
	return "a record"
}
