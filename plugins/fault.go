package plugins

import "strings"

// Fault is an error that a plugin is to blame for. What does not apply is empty.
type Fault struct {
	Plugin          string // its path
	Slot, Component string
	Call            string
	Err             error
	Output          string // the last lines that it printed
}

func (f *Fault) Error() string {
	text := "plugin " + f.Plugin
	if f.Slot != "" {
		text += ", " + f.Slot + " " + f.Component
	}
	if f.Call != "" {
		text += ", call " + f.Call
	}
	text += ": " + f.Err.Error()
	if f.Output != "" {
		text += "\nits output ended with:\n  " + strings.ReplaceAll(f.Output, "\n", "\n  ")
	}
	return text
}

func (f *Fault) Unwrap() error { return f.Err }
