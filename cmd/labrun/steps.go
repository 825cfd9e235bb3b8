package main

import (
	"bytes"
	"fmt"
	"io"
	"sync"
	"time"

	"github.com/spf13/cobra"

	"github.com/labrun-opt/labrun/internal/limits"
)

// stepLine shows, on a line that other output erases, which step keeps a command silent.
type stepLine struct {
	statusLine
	mu      sync.Mutex
	step    string
	written time.Time // when other output last was
	midLine bool      // other output has left its line open
}

// showSteps begins that if standard error is a terminal, and returns the function that ends it.
func showSteps(cmd *cobra.Command) (hide func()) {
	file := terminalOf(cmd)
	if file == nil {
		return func() {}
	}
	began, ticker, hidden := time.Now(), time.NewTicker(time.Second/4), make(chan struct{})
	line := &stepLine{statusLine: statusLine{terminal: file}, step: "working", written: began}
	cmd.SetOut(erasing{line, cmd.OutOrStdout()})
	cmd.SetErr(erasing{line, file})
	cmd.SetContext(limits.Listen(cmd.Context(), line.begin))
	go func() {
		for {
			select {
			case now := <-ticker.C:
				if isForeground(file) {
					line.show(now, now.Sub(began))
				}
			case <-hidden:
				return
			}
		}
	}()
	return func() {
		hidden <- struct{}{}
		line.erase()
	}
}

func (l *stepLine) begin(step string) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.step = step
}

func (l *stepLine) show(now time.Time, elapsed time.Duration) {
	const silence = 2 * time.Second
	l.mu.Lock()
	defer l.mu.Unlock()
	if now.Sub(l.written) >= silence && !l.midLine {
		l.draw(fmt.Sprintf("%s (%v so far)", l.step, elapsed.Truncate(time.Second)))
	}
}

// erasing is other output.
type erasing struct {
	line *stepLine
	to   io.Writer
}

func (e erasing) Write(text []byte) (int, error) {
	e.line.mu.Lock()
	defer e.line.mu.Unlock()
	e.line.erase()
	e.line.written, e.line.midLine = time.Now(), !bytes.HasSuffix(text, []byte("\n"))
	return e.to.Write(text)
}
