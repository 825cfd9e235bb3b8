// Package observer holds the built-in observers.
package observer

import (
	"io"

	"github.com/labrun-opt/labrun/core/registry"
)

// Specs lists the components of this package.
var Specs = []registry.Spec{tableSpec, traceSpec}

// Printer is an observer that writes text. The host tells it where before the run.
type Printer interface {
	SetOutput(w io.Writer)
}

// output writes a header before the first rows, and nothing until it has a writer.
type output struct {
	w       io.Writer
	started bool
}

// SetOutput implements Printer.
func (o *output) SetOutput(w io.Writer) { o.w, o.started = w, false }

func (o *output) write(header string, rows []byte) error {
	if o.w == nil {
		return nil
	}
	if !o.started {
		rows, o.started = append([]byte(header), rows...), true
	}
	_, err := o.w.Write(rows)
	return err
}
