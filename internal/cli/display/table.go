package display

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/slidematch/slidematch/event"
)

// table has a row for each snapshot. Rows come one by one, so widths are fixed.
type table struct {
	columns int
	rows    int
	// heading is that of the rows above. It changes with the kind of window.
	heading string
	last    event.Snapshot
	rebuilt event.Rebuilder
}

const (
	rowFormat    = "%s %-20s %7s %11s %11s %7s %s"
	rowsAtMost   = 40 // between two headings
	listedAtMost = 10
)

func (t *table) appendRow(b []byte, s *event.Snapshot) []byte {
	idColumns := min(max(t.columns-68, 9), 24)
	span, spanHeading := fmt.Sprintf("%d–%d", s.First, s.Last), "EDGES"
	if s.End != nil {
		span, spanHeading = formatEnd(*s.End), "UNTIL (UTC)"
	}
	worth, worthHeading := s.Weight, "WEIGHT"
	if s.Value != nil {
		worth, worthHeading = *s.Value, "VALUE"
	} else if s.Goal == event.Minimize {
		worthHeading = "COST"
	}
	sizeHeading := "MATCHED"
	if s.Assign {
		sizeHeading = "PAIRED"
	}
	heading := fmt.Sprintf(rowFormat, fit("WINDOW ID", idColumns), spanHeading, sizeHeading, worthHeading, "UPPER BOUND", "PROVEN", "")
	if heading != t.heading || t.rows == rowsAtMost {
		b, t.heading, t.rows = appendLine(b, heading), heading, 0
	}
	t.rows++
	if full, ok := t.rebuilt.Add(*s); ok && (s.Size > 0 || !s.Assign) {
		t.last = full
	}
	bound := "none"
	if s.UpperBound != nil {
		bound = formatNumber(*s.UpperBound)
	}
	return appendLine(b, fmt.Sprintf(rowFormat, fit(s.WindowID, idColumns), span, strconv.Itoa(s.Size), formatNumber(worth), bound, provenShare(s, worth), noteOn(s)))
}

// noteOn says why a hop of assignments was published, if not for its pairs.
func noteOn(s *event.Snapshot) string {
	waiting := 0
	for _, q := range s.Queues {
		waiting += q.Waiting
	}
	switch {
	case len(s.Expired) > 0:
		return strconv.Itoa(len(s.Expired)) + " expired"
	case s.Early:
		return "early"
	case s.Size == 0 && waiting > 0:
		return strconv.Itoa(waiting) + " waiting"
	}
	return ""
}

func appendLine(b []byte, line string) []byte {
	return append(append(b, strings.TrimRight(line, " ")...), '\n')
}

func formatEnd(milliseconds int64) string {
	return time.UnixMilli(milliseconds).UTC().Format("2006-01-02 15:04:05.999")
}

func formatNumber(f float64) string {
	if f == 0 || (f >= 1 && f < 1e8) || (f <= -1 && f > -1e7) {
		return strconv.FormatFloat(f, 'f', 2, 64)
	}
	return strconv.FormatFloat(f, 'g', 5, 64)
}

// provenShare is the share of the optimum that the snapshot is sure to have, rounded down.
func provenShare(s *event.Snapshot, worth float64) string {
	share := 0.0
	if s.Guarantee != nil {
		share = 1 / *s.Guarantee
	}
	if s.UpperBound != nil && *s.UpperBound > 0 {
		share = max(share, ProvenShare(worth, *s.UpperBound))
	}
	if s.Goal != "" || s.Assign && s.UpperBound == nil { // a goal is met exactly, and so are the gains of look-ahead
		share = 1
	}
	if share == 0 || s.Size == 0 {
		return "-"
	}
	return Percent(share, 1)
}

func (t *table) appendLastMatching(b []byte) []byte {
	edges := slices.Clone(t.last.Edges)
	if len(edges) == 0 {
		return b
	}
	slices.SortStableFunc(edges, func(a, b event.MatchedEdge) int { return cmp.Compare(b.W, a.W) })
	order := "heaviest"
	if t.last.Goal == event.Minimize {
		order = "costliest"
	}
	what := "matching"
	if t.last.Assign {
		what = "assignments"
	}
	b = fmt.Appendf(b, "\nThe last %s of %s, %s first:\n", what, Text(t.last.WindowID), order)
	for _, e := range edges[:min(len(edges), listedAtMost)] {
		ends := e.U + " – " + e.V
		if len(e.Vertices) > 0 {
			ends = strings.Join(e.Vertices, " – ")
		}
		if e.ID != "" {
			ends += " (" + e.ID + ")"
		}
		b = appendLine(b, fmt.Sprintf("%11s  %s", formatNumber(e.W), fit(ends, max(t.columns-14, 20))))
	}
	if rest := len(edges) - listedAtMost; rest > 0 {
		b = fmt.Appendf(b, "and %d more. Pipe or redirect the output to get every edge, as JSON Lines.\n", rest)
	}
	return b
}
