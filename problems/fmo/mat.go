package fmo

import (
	"cmp"

	"github.com/labrun-opt/labrun/problems/matfile"
)

// Options says which problem to make of a file.
type Options struct {
	LoadCase int     // the column of F, from 1
	Load     float64 // its factor
	Volume   float64 // 0 means half the number of elements
}

// PENLAB returns the options of PENLAB's example.
func PENLAB() Options { return Options{LoadCase: 1, Load: 0.1} }

// Holds reports whether a file has a cell array AA and a matrix F.
func Holds(file *matfile.Array) bool { return file.Field("AA").IsCell() && file.Field("F") != nil }

// Read returns the body of a MAT file: AA has an Element in each row, and F a load in each column.
func Read(file *matfile.Array, options Options) (*Problem, error) {
	if !Holds(file) {
		return nil, file.Errorf("want a cell array AA and a matrix F")
	}
	elements, err := readElements(file.Field("AA"))
	if err != nil {
		return nil, err
	}
	f := file.Field("F")
	rows, cols := f.Size()
	if rows > maxDisplacements || options.LoadCase < 1 || options.LoadCase > cols {
		return nil, f.Errorf("it is %d×%d; want at most %d rows, and a column for load case %d", rows, cols, maxDisplacements, options.LoadCase)
	}
	loads, err := f.FiniteSparse()
	if err != nil {
		return nil, err
	}
	load := make([]float64, rows)
	loaded, values := loads.Column(options.LoadCase - 1)
	for k, i := range loaded {
		load[i] = options.Load * values[k]
	}
	p, err := New(elements, load, cmp.Or(options.Volume, float64(len(elements))/2))
	if err != nil {
		return nil, file.Errorf("%w", err)
	}
	return p, nil
}

func readElements(aa *matfile.Array) ([]Element, error) {
	rows, cols := aa.Size()
	if rows > maxElements || cols != len(Element{}) {
		return nil, aa.Errorf("it is %d×%d; want %d columns and at most %d rows", rows, cols, len(Element{}), maxElements)
	}
	cells, err := aa.Elements()
	if err != nil {
		return nil, err
	}
	elements := make([]Element, rows)
	for k, cell := range cells {
		if order, _ := cell.Size(); order > maxDisplacements {
			return nil, cell.Errorf("it has %d rows; the limit is %d", order, maxDisplacements)
		}
		if elements[k%rows][k/rows], err = cell.Symmetric(); err != nil {
			return nil, err
		}
	}
	return elements, nil
}
