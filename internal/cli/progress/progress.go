// Package progress shows how far a long job has come: as a bar on a terminal,
// and as an occasional line in a log. A short job shows nothing.
package progress

import (
	"fmt"
	"io"
	"os"
	"strings"
	"sync"
	"time"

	"golang.org/x/term"
)

const (
	firstFrame    = 500 * time.Millisecond
	betweenFrames = 100 * time.Millisecond
	betweenLines  = 5 * time.Second
	barWidth      = 24
	eraseLine     = "\r\x1b[K"
)

// Bar is safe for concurrent use. It draws only when it is called.
type Bar struct {
	out io.Writer
	now func() time.Time
	// columns is the terminal's width, or 0 for a log.
	columns int

	mutex        sync.Mutex
	label        string
	total        int64
	started, due time.Time
	showing      bool
}

// New starts a job of total steps. A total of 0 is unknown, and only the label shows.
func New(out io.Writer, label string, total int64) *Bar {
	b := &Bar{out: out, now: time.Now}
	if file, ok := out.(*os.File); ok && os.Getenv("TERM") != "dumb" {
		b.columns, _, _ = term.GetSize(int(file.Fd()))
	}
	b.Restart(label, total)
	return b
}

// Restart begins another job on the same bar.
func (b *Bar) Restart(label string, total int64) {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	b.label, b.total, b.started = label, total, b.now()
	b.due = b.started.Add(betweenLines)
	if b.columns > 0 {
		b.due = b.started.Add(firstFrame)
	}
}

// Label changes the words before the bar.
func (b *Bar) Label(label string) {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	b.label = label
}

// Set says how many steps are done.
func (b *Bar) Set(done int64) {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	now := b.now()
	if now.Before(b.due) {
		return
	}
	text := b.describe(done, now.Sub(b.started))
	if b.columns == 0 {
		fmt.Fprintln(b.out, text)
		b.due = now.Add(betweenLines)
		return
	}
	// A line that wraps could not be erased.
	runes := []rune(text)
	fmt.Fprint(b.out, eraseLine, string(runes[max(0, len(runes)-b.columns+1):]))
	b.due, b.showing = now.Add(betweenFrames), true
}

func (b *Bar) describe(done int64, spent time.Duration) string {
	if b.total <= 0 {
		return b.label
	}
	share := min(max(float64(done)/float64(b.total), 0), 1)
	text := b.label
	if b.columns > 0 {
		full := int(share * barWidth)
		text += " " + strings.Repeat("█", full) + strings.Repeat("░", barWidth-full)
	}
	text += fmt.Sprintf(" %d%%", int(share*100))
	if left := time.Duration(float64(spent) * (1 - share) / max(share, 0.01)); share >= 0.01 && left >= time.Second {
		text += fmt.Sprintf(", %v left", left.Round(time.Second))
	}
	return text
}

// Above returns a writer that takes the bar off the terminal before it writes to w.
func (b *Bar) Above(w io.Writer) io.Writer { return above{b, w} }

type above struct {
	bar *Bar
	out io.Writer
}

func (a above) Write(p []byte) (int, error) {
	a.bar.mutex.Lock()
	defer a.bar.mutex.Unlock()
	a.bar.erase()
	return a.out.Write(p)
}

// Close takes the bar off the terminal.
func (b *Bar) Close() {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	b.erase()
}

func (b *Bar) erase() {
	if b.showing {
		fmt.Fprint(b.out, eraseLine)
		b.showing = false
	}
}
