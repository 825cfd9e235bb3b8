package main

import (
	"fmt"
	"strings"
	"testing"
	"time"
)

func TestAStepIsShownOnlyDuringSilenceAndThenErased(t *testing.T) {
	var screen strings.Builder
	line := &stepLine{statusLine: statusLine{terminal: &screen}}
	out := erasing{line, &screen}
	showAfter := func(silence time.Duration) { line.show(line.written.Add(silence), 61500*time.Millisecond) }
	line.begin("reading")
	_, _ = fmt.Fprint(out, "a")
	showAfter(time.Hour)
	_, _ = fmt.Fprint(out, "\n")
	showAfter(time.Second)
	showAfter(time.Minute)
	_, _ = fmt.Fprint(out, "b\n")
	const shown = "reading (1m1s so far)"
	if want := "a\n\r" + shown + "\r" + strings.Repeat(" ", len(shown)) + "\rb\n"; screen.String() != want {
		t.Errorf("got %q, want %q", screen.String(), want)
	}
}
