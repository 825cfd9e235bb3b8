package process

import (
	"bytes"
	"io"
	"slices"
	"strings"
	"sync"
)

const (
	keptBytes   = 32 << 10
	tailLines   = 15
	longestLine = 400
)

// output passes on what a program prints, and keeps the end of it.
type output struct {
	stdout firstLine

	mu     sync.Mutex
	log    io.Writer
	kept   []byte
	quoted bool // what is kept belongs to an earlier fault
}

func newOutput(log io.Writer) *output {
	o := &output{log: log}
	o.stdout = firstLine{rest: o, complete: make(chan struct{})}
	return o
}

// Write never fails, as a program whose output is not read would block.
func (o *output) Write(p []byte) (int, error) {
	o.mu.Lock()
	defer o.mu.Unlock()
	if o.quoted {
		o.kept, o.quoted = nil, false
	}
	if o.kept = append(o.kept, p...); len(o.kept) > 2*keptBytes {
		o.kept = slices.Clone(o.kept[len(o.kept)-keptBytes:])
	}
	_, _ = o.log.Write(p)
	return len(p), nil
}

// tail returns the last lines. Of the dump of a Go program that crashed it returns the
// first, which hold the cause, and two before them.
func (o *output) tail() string {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.quoted = true
	lines := strings.FieldsFunc(string(o.kept), func(r rune) bool { return r == '\n' || r == '\r' })
	from := max(len(lines)-tailLines, 0)
	for i, line := range lines[:from] {
		if strings.HasPrefix(line, "panic: ") || strings.HasPrefix(line, "fatal error: ") {
			from = max(i-2, 0)
		}
	}
	lines = lines[from:min(from+tailLines, len(lines))]
	for i, line := range lines {
		if len(line) > longestLine {
			lines[i] = "..." + line[len(line)-longestLine:]
		}
	}
	return strings.ToValidUTF8(strings.ReplaceAll(strings.Join(lines, "\n"), "\t", "    "), "?")
}

// firstLine keeps the first line that is written to it, and passes the rest on.
type firstLine struct {
	rest     io.Writer
	line     []byte
	complete chan struct{}
}

func (f *firstLine) isComplete() bool {
	select {
	case <-f.complete:
		return true
	default:
		return false
	}
}

func (f *firstLine) Write(p []byte) (int, error) {
	if f.isComplete() {
		return f.rest.Write(p)
	}
	_, rest, found := bytes.Cut(p, []byte("\n"))
	if f.line = append(f.line, p[:len(p)-len(rest)]...); found || len(f.line) > keptBytes {
		f.endLine()
	}
	_, err := f.rest.Write(rest)
	return len(p), err
}

func (f *firstLine) endLine() {
	if !f.isComplete() {
		close(f.complete)
	}
}

func (f *firstLine) text() string {
	if !f.isComplete() {
		return ""
	}
	return strings.TrimSpace(string(f.line[:min(len(f.line), keptBytes)]))
}

func (f *firstLine) reader() io.Reader {
	r, w := io.Pipe()
	go func() {
		<-f.complete
		_, err := io.WriteString(w, f.text()+"\n")
		w.CloseWithError(err)
	}()
	return r
}
