package main

import (
	"fmt"
	"strings"
	"sync"
	"time"

	"github.com/spf13/cobra"

	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/internal/lab/runner"
	"github.com/labrun-opt/labrun/internal/lab/store"
)

// runProgress prints a line for each run. On a terminal it draws a bar instead, and has lines only for runs that are not optimal.
type runProgress struct {
	cmd         *cobra.Command
	plan        *runner.Plan
	done, total int

	mutex      sync.Mutex
	statusLine // its terminal is nil if there is none, or no longer a bar
	began      time.Time
	lastEnd    time.Duration // since began
}

func newRunProgress(cmd *cobra.Command, plan *runner.Plan, total int) *runProgress {
	p := &runProgress{cmd: cmd, plan: plan, total: total, began: time.Now()}
	if file := terminalOf(cmd); file != nil && total > 0 {
		p.terminal = file
		p.tick()
	}
	return p
}

func (p *runProgress) tick() {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if p.terminal == nil {
		return
	}
	p.draw(progressBar(p.done, p.total, time.Since(p.began), p.lastEnd))
	time.AfterFunc(200*time.Millisecond, p.tick)
}

// progressBar expects the remaining runs to take as long as those that had ended at lastEnd.
func progressBar(done, total int, elapsed, lastEnd time.Duration) string {
	const length = 24
	line := fmt.Sprintf("[%-*s] %d/%d  %s", length, strings.Repeat("#", length*done/total), done, total, elapsed.Round(time.Second))
	if done > 0 {
		each := lastEnd / time.Duration(done)
		left := each*time.Duration(total-done) - min(each, elapsed-lastEnd)
		line += fmt.Sprintf(", about %s left", max(left, 0).Round(time.Second))
	}
	return line
}

func (p *runProgress) ended(entry int, result store.Result) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	p.done, p.lastEnd = p.done+1, time.Since(p.began)
	if p.terminal != nil && result.Suspensions == 0 && (result.Status == core.Optimal || result.Status == store.Unsupported) {
		return
	}
	p.erase()
	outcome := result.Verdict()
	if result.Status == core.Failed {
		cause, _, _ := strings.Cut(result.Message, "\n") // the report has the rest
		outcome += ": " + cause
	} else if result.Seconds.IsFinite() {
		outcome += fmt.Sprintf(", %.2f s", result.Seconds)
	}
	if result.Suspensions > 0 {
		outcome += " (made again, as it was suspended)"
	}
	note(p.cmd, "[%d/%d] %s: %s", p.done, p.total, p.plan.Describe(entry), outcome)
}

func (p *runProgress) finish() {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	p.erase()
	p.terminal = nil
}
