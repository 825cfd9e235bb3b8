// Package matfile reads MATLAB's MAT files of level 5, which "save -v6" and "save -v7"
// write: in either byte order, compressed or not, gzipped or not.
//
// A file is returned as a struct whose fields are its variables. Arrays of a kind that is
// not supported, such as complex ones, are refused only when their values are asked for.
// Every error names the file and the array.
package matfile

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"

	"github.com/labrun-opt/labrun/problems/internal/bounded"
	"github.com/labrun-opt/labrun/problems/textfile"
)

const (
	headerSize = 128
	saveAgain  = "load it in MATLAB or Octave and save it again with save('-v7', 'FILE.mat')"
)

// Open reads a file.
func Open(path string) (*Array, error) {
	data, err := textfile.ReadRaw(path)
	if err != nil {
		return nil, err
	}
	return Parse(path, data)
}

// Parse decodes the content of a file, and keeps a reference to it. name is for messages.
func Parse(name string, data []byte) (*Array, error) {
	order, err := byteOrder(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	file := &Array{class: classStruct, rows: 1, cols: 1, name: name}
	d := &decoder{order: order, inflatable: min(bounded.Plausible(len(data)), textfile.MaxSize)}
	places := map[string]int{} // from 1
	for rest := data[headerSize:]; len(rest) > 0; {
		at := len(data) - len(rest)
		variable, err := d.variable(&rest, file)
		switch {
		case err != nil && variable != nil && variable.name != "":
			return nil, fmt.Errorf("%s: in the variable %q at byte %d: %w", name, variable.name, at, err)
		case err != nil:
			return nil, fmt.Errorf("%s: in the variable at byte %d: %w", name, at, err)
		case variable.name == "": // MATLAB keeps the state of objects in a variable with no name
		case places[variable.name] > 0: // "save -append" leaves the old value in the file, and "load" takes the last
			file.children[places[variable.name]-1] = variable
		default:
			file.fields, file.children = append(file.fields, variable.name), append(file.children, variable)
			places[variable.name] = len(file.children)
		}
	}
	return file, nil
}

func byteOrder(data []byte) (binary.ByteOrder, error) {
	var order binary.ByteOrder
	if len(data) >= headerSize {
		switch string(data[headerSize-2 : headerSize]) {
		case "IM":
			order = binary.LittleEndian
		case "MI":
			order = binary.BigEndian
		}
	}
	switch {
	case order != nil && order.Uint16(data[headerSize-4:]) == 0x0100:
		return order, nil
	case bytes.HasPrefix(data, []byte("MATLAB 7.3")) || bytes.HasPrefix(data, []byte("\x89HDF")):
		return nil, errors.New("MAT files of version 7.3 (HDF5) are not supported; " + saveAgain)
	case bytes.HasPrefix(data, []byte("# ")) || bytes.HasPrefix(data, []byte("Octave-1-")):
		return nil, errors.New("this is in Octave's own format, and no MAT file; " + saveAgain)
	case bytes.HasPrefix(data, []byte("MATLAB")) && len(data) < headerSize:
		return nil, errCutOff
	}
	return nil, errors.New("this is no MAT file of level 5; if it is text or of level 4, " + saveAgain)
}
