package matfile

import (
	"bytes"
	"compress/zlib"
	"encoding/binary"
	"errors"
	"fmt"
	"math"

	"github.com/labrun-opt/labrun/internal/limits"
	"github.com/labrun-opt/labrun/problems/internal/bounded"
)

const (
	mostArrays = 2_000_000
	mostDepth  = 32
)

// The classes of arrays. Those from classDouble to classUint64 are dense and numeric.
const (
	classCell   = 1
	classStruct = 2
	classChar   = 4
	classSparse = 5
	classDouble = 6
	classUint64 = 15
	classOpaque = 17
)

const (
	flagLogical = 0x200
	flagComplex = 0x800
)

type decoder struct {
	order      binary.ByteOrder
	inflatable int64 // bytes that may still be decompressed
	arrays     int
}

// variable takes one variable off the front of rest. With an error, it returns what it has read.
func (d *decoder) variable(rest *[]byte, file *Array) (*Array, error) {
	e, err := nextElement(rest, d.order)
	if err == nil && e.kind == typeCompressed {
		e, err = d.inflate(e.data)
	}
	if err != nil {
		return nil, err
	}
	a := &Array{parent: file}
	return a, d.fill(a, e, 0)
}

func (d *decoder) inflate(compressed []byte) (element, error) {
	var data []byte
	stream, err := zlib.NewReader(bytes.NewReader(compressed))
	if err == nil {
		data, err = bounded.ReadAll(stream, min(int64(len(compressed)), d.inflatable), d.inflatable)
	}
	if errors.Is(err, bounded.ErrTooLong) {
		return element{}, errors.New("the compressed data expand beyond the limit; make large matrices sparse, or save with -v6, which does not compress")
	} else if err != nil {
		return element{}, fmt.Errorf("damaged compressed data: %w", err)
	}
	d.inflatable -= int64(len(data))
	// Octave overstates the length of a small matrix of characters. The checksum has shown that nothing is lost.
	if len(data) >= tagSize && int64(d.order.Uint32(data[4:])) > int64(len(data)-tagSize) {
		d.order.PutUint32(data[4:], uint32(len(data)-tagSize))
	}
	return nextElement(&data, d.order)
}

func (d *decoder) fill(a *Array, e element, depth int) error {
	limits.Spend(5000)
	switch d.arrays++; {
	case e.kind != typeArray:
		return fmt.Errorf("found type %d where an array is due: the file is damaged", e.kind)
	case d.arrays > mostArrays:
		return fmt.Errorf("there are more than %d arrays", mostArrays)
	case depth > mostDepth:
		return fmt.Errorf("cells and structs are nested more than %d deep", mostDepth)
	case len(e.data) == 0: // how [] is stored in a cell or a field
		a.class = classDouble
		return nil
	}
	rest := e.data
	if err := d.heading(a, &rest); err != nil {
		return err
	}
	if a.flags&flagLogical != 0 && a.isDense() && d.hasSeveralElements(rest) {
		a.class = classSparse // Octave gives a sparse logical matrix the class of a dense one
	}
	switch {
	case a.class == classCell:
		return d.children(a, &rest, int64(a.Len()), depth)
	case a.class == classStruct:
		if err := d.fieldNames(a, &rest); err != nil {
			return err
		}
		return d.children(a, &rest, int64(a.Len())*int64(len(a.fields)), depth)
	case a.class == classSparse:
		if err := d.sparse(a, &rest); err != nil {
			return err
		}
	case a.isDense():
		if err := d.numbers(&rest, &a.values); err != nil {
			return err
		}
		if a.values.count() != a.Len() {
			return fmt.Errorf("a %s array has %d values: the file is damaged", a.shape(), a.values.count())
		}
	}
	if a.flags&flagComplex != 0 {
		_ = d.numbers(&rest, &a.imaginary) // Parts reports the damage, if anyone asks for them
	}
	return nil
}

func (d *decoder) hasSeveralElements(data []byte) bool {
	_, err := nextElement(&data, d.order)
	return err == nil && len(data) >= tagSize
}

// numbers takes an element of numbers off rest for each destination.
func (d *decoder) numbers(rest *[]byte, into ...*element) (err error) {
	for _, e := range into {
		if *e, err = nextElement(rest, d.order); err != nil {
			return err
		}
		if e.width() == 0 {
			return fmt.Errorf("found type %d where numbers are due: the file is damaged", e.kind)
		}
	}
	return nil
}

// heading reads the class, the sizes and the name. Dimensions beyond the second count as columns.
func (d *decoder) heading(a *Array, rest *[]byte) error {
	var flags, sizes, name element
	if err := d.numbers(rest, &flags, &sizes); err != nil {
		return err
	}
	if len(flags.data) < 4 {
		return errCutOff
	}
	a.flags = d.order.Uint32(flags.data)
	if a.class = uint8(a.flags); a.class == classOpaque { // its name stands where others have sizes
		a.name, a.rows, a.cols = string(sizes.data), 1, 1
		return nil
	}
	if err := d.numbers(rest, &name); err != nil {
		return err
	}
	a.name = string(name.data)
	if sizes.count() < 2 {
		return errors.New("an array has fewer than two sizes: the file is damaged")
	}
	rows, cols := sizes.index(0), int64(1)
	for i := 1; i < sizes.count() && cols >= 0 && cols <= math.MaxInt32; i++ {
		cols *= int64(sizes.index(i))
		a.hasPages = a.hasPages || i > 1 && sizes.index(i) != 1
	}
	if rows < 0 || cols < 0 || cols > math.MaxInt32 || int64(rows)*cols > math.MaxInt {
		return errors.New("an array's sizes are negative or too large: the file is damaged")
	}
	a.rows, a.cols, a.pageCols = rows, int(cols), sizes.index(1)
	return nil
}

func (d *decoder) fieldNames(a *Array, rest *[]byte) error {
	var length, names element
	if err := d.numbers(rest, &length, &names); err != nil || len(names.data) == 0 {
		return err
	}
	if length.count() != 1 || length.index(0) < 1 || len(names.data)%length.index(0) != 0 {
		return errors.New("a struct's field names do not fit their length: the file is damaged")
	}
	count := len(names.data) / length.index(0)
	if d.arrays += count; d.arrays > mostArrays || a.Len() > mostArrays {
		return fmt.Errorf("there are more than %d arrays", mostArrays)
	}
	for at := 0; at < len(names.data); at += length.index(0) {
		name, _, _ := bytes.Cut(names.data[at:at+length.index(0)], []byte{0})
		a.fields = append(a.fields, string(name))
	}
	return nil
}

func (d *decoder) children(a *Array, rest *[]byte, count int64, depth int) error {
	for i := range count {
		e, err := nextElement(rest, d.order)
		if err != nil {
			return err
		}
		child := &Array{parent: a, place: int(i)}
		if err := d.fill(child, e, depth+1); err != nil {
			return err
		}
		a.children = append(a.children, child)
	}
	return nil
}

// sparse checks the pattern, so that no later use of it can go out of range.
func (d *decoder) sparse(a *Array, rest *[]byte) error {
	if err := d.numbers(rest, &a.rowIndices, &a.offsets, &a.values); err != nil {
		return err
	}
	if a.offsets.count() <= a.cols || a.offsets.index(0) != 0 {
		return errors.New("a sparse matrix lacks column offsets: the file is damaged")
	}
	if a.flags&flagLogical != 0 && a.values.count() < a.offsets.index(a.cols) {
		a.values.kind = typeUint8 // MATLAB labels these bytes as doubles
	}
	for j := range a.cols {
		first, end := a.offsets.index(j), a.offsets.index(j+1)
		if end < first || end > min(a.rowIndices.count(), a.values.count()) {
			return fmt.Errorf("column %d of a sparse matrix lies outside its data: the file is damaged", j+1)
		}
		limits.Spend(workPerEntry * (1 + end - first))
		for k := first; k < end; k++ {
			if i := a.rowIndices.index(k); i < 0 || i >= a.rows {
				return fmt.Errorf("column %d of a sparse matrix has a row out of range: the file is damaged", j+1)
			}
		}
	}
	return nil
}
