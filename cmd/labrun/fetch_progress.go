package main

import (
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/labrun-opt/labrun/internal/command/fetch"
)

// fetchProgress prints a line for each file that is downloaded, and on a terminal also the bytes as they arrive.
type fetchProgress struct {
	statusLine
	cmd             *cobra.Command
	collection      fetch.Collection
	drawn           time.Time
	fetched, cached int
}

func (p *fetchProgress) show(e fetch.Event) {
	if e.Stage == fetch.Receiving && (time.Since(p.drawn) < 100*time.Millisecond || terminalOf(p.cmd) == nil) {
		return
	}
	p.erase()
	file := fmt.Sprintf("[%d/%d] %s", e.Index+1, len(p.collection.Problems), p.collection.Problems[e.Index].File())
	switch e.Stage {
	case fetch.Receiving:
		line := fmt.Sprintf("%s: %d KiB", file, e.Bytes>>10)
		if e.Size > 0 {
			line += fmt.Sprintf(" (%d%%)", 100*e.Bytes/e.Size)
		}
		p.draw(line)
		p.drawn = time.Now()
	case fetch.Retrying:
		note(p.cmd, "%s: trying again after %v", file, e.Err)
	case fetch.Failed:
		note(p.cmd, "%s: failed: %v", file, e.Err)
	case fetch.Fetched:
		p.fetched++
		note(p.cmd, "%s: %d KiB", file, (e.Bytes+1023)>>10)
	case fetch.Cached:
		p.cached++
	}
}

func (p *fetchProgress) finish() {
	p.erase()
	note(p.cmd, "%s: %d fetched, %d cached already", p.collection.Name, p.fetched, p.cached)
}
