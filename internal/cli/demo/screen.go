package demo

import (
	"fmt"
	"io"
	"strings"
	"sync"

	"github.com/slidematch/slidematch/event"
)

const (
	noWrap, wrap = "\x1b[?7l", "\x1b[?7h"
	clearLine    = "\r\x1b[K"
	clearBelow   = "\r\x1b[J"
	linesUp      = "\x1b[%dA"
)

var tableLines = 1 + len(cityPlans)

// screen prints the cities' snapshots. On a terminal each city has one row,
// which changes in place, so that the page's address stays in sight.
type screen struct {
	script
	out     io.Writer
	inPlace bool

	mu sync.Mutex
	// rows has an entry for each city.
	rows map[string]string
}

func newScreen(out io.Writer, inPlace bool, says script) *screen {
	s := &screen{script: says, out: out, inPlace: inPlace, rows: map[string]string{}}
	for _, plan := range cityPlans {
		s.rows[plan.name] = plan.name
	}
	return s
}

func (s *screen) begin(page, broker, metrics string) {
	fmt.Fprintf(s.out, `%s

    Open %s to watch it happen. Ctrl-C stops.

The same as JSON:  slidematch watch --brokers %s | head -1
Metrics:           http://%s/metrics

`, s.opening, page, broker, metrics)
	if s.inPlace {
		fmt.Fprint(s.out, s.table())
	} else {
		fmt.Fprintln(s.out, s.heading)
	}
}

// above returns a writer whose lines go above the table, which would otherwise lose its place.
func (s *screen) above(w io.Writer) io.Writer {
	if !s.inPlace {
		return w
	}
	return aboveTable{s, w}
}

type aboveTable struct {
	screen *screen
	out    io.Writer
}

func (a aboveTable) Write(lines []byte) (int, error) {
	a.screen.mu.Lock()
	defer a.screen.mu.Unlock()
	fmt.Fprintf(a.screen.out, linesUp+clearBelow, tableLines)
	defer fmt.Fprint(a.screen.out, a.screen.table())
	return a.out.Write(lines)
}

// isCity is false for the window ids of edges that a user sent to the broker.
func (s *screen) isCity(windowID string) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	_, known := s.rows[windowID]
	return known
}

func (s *screen) show(snapshot *event.Snapshot) {
	if !s.inPlace {
		fmt.Fprintln(s.out, s.row(snapshot))
		return
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.rows[snapshot.WindowID] = s.row(snapshot)
	fmt.Fprintf(s.out, linesUp+"%s", tableLines, s.table())
}

// table does not wrap, since a wrapped row would spoil the count of lines.
func (s *screen) table() string {
	var text strings.Builder
	text.WriteString(clearLine + s.heading + "\n")
	for _, plan := range cityPlans {
		text.WriteString(clearLine + s.rows[plan.name] + "\n")
	}
	return noWrap + text.String() + wrap
}
