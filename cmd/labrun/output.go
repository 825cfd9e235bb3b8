package main

import (
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/labrun-opt/labrun/internal/text/safetext"
)

// note prints a line on standard error.
func note(cmd *cobra.Command, format string, args ...any) {
	cmd.PrintErrln(safetext.Line(fmt.Sprintf(format, args...)))
}

// lines makes text safe for a terminal, and keeps its line ends.
func lines(text string) string {
	var b strings.Builder
	for line := range strings.Lines(text) {
		b.WriteString(safetext.Line(strings.TrimSuffix(line, "\n")) + "\n")
	}
	return b.String()
}

// terminalOf returns standard error, or nil if that is no terminal.
func terminalOf(cmd *cobra.Command) *os.File {
	if file, ok := cmd.ErrOrStderr().(*os.File); ok && term.IsTerminal(int(file.Fd())) {
		return file
	}
	return nil
}

// statusLine shows progress by drawing over itself. It must be erased before other output.
type statusLine struct {
	terminal io.Writer
	width    int // of what is shown
}

func (l *statusLine) draw(text string) {
	text = fmt.Sprintf("%-*s", l.width, text)
	if file, ok := l.terminal.(*os.File); ok {
		if columns, _, err := term.GetSize(int(file.Fd())); err == nil && columns > 0 {
			text = text[:min(len(text), columns-1)] // a line that wraps could not be erased
		}
	}
	l.width = len(text)
	_, _ = fmt.Fprint(l.terminal, "\r", text) // nothing depends on it
}

func (l *statusLine) erase() {
	if l.width > 0 {
		_, _ = fmt.Fprintf(l.terminal, "\r%*s\r", l.width, "")
		l.width = 0
	}
}
