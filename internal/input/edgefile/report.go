package edgefile

import (
	"fmt"
	"slices"
	"strings"

	"github.com/slidematch/slidematch/internal/input"
)

// mostShown is how many bad rows are shown in full. The rest are counted, with the first few lines of each reason.
const (
	mostShown   = 20
	linesListed = 5
)

// tally counts the rows that were skipped.
type tally struct {
	bad, deletes int64
	// unread counts the bad rows that another layout might have read.
	unread  int64
	first   string // the first bad row's place and fault
	reasons []reasonTally
	// last is the latest fault, and repeats how often in a row it has come.
	last    string
	repeats int
}

type reasonTally struct {
	reason input.Reason
	count  int64
	lines  []int64
}

// add counts a bad row and reports whether to show it: the first of each reason always is.
func (t *tally) add(line int64, refusal *input.Refusal) (show bool) {
	t.bad++
	if t.bad == 1 {
		t.first = fmt.Sprintf("line %d: %s", line, refusal.Detail)
	}
	i := slices.IndexFunc(t.reasons, func(r reasonTally) bool { return r.reason == refusal.Reason })
	if i < 0 {
		i, t.reasons = len(t.reasons), append(t.reasons, reasonTally{reason: refusal.Reason})
	}
	r := &t.reasons[i]
	r.count++
	if len(r.lines) < linesListed && !slices.Contains(r.lines, line) {
		r.lines = append(r.lines, line)
	}
	t.repeats++
	if refusal.Detail != t.last {
		t.last, t.repeats = refusal.Detail, 1
	}
	return t.bad <= mostShown && t.repeats <= linesListed || r.count == 1
}

// summary is empty if no row was bad.
func (t *tally) summary(rows int64) string {
	if t.bad == 0 {
		return ""
	}
	var parts []string
	for _, r := range t.reasons {
		lines := strings.ReplaceAll(strings.Trim(fmt.Sprint(r.lines), "[]"), " ", ", ")
		if r.count > linesListed {
			lines += ", …"
		}
		noun := "lines"
		if len(r.lines) == 1 {
			noun = "line"
		}
		parts = append(parts, fmt.Sprintf("%d %s (%s %s)", r.count, r.reason, noun, lines))
	}
	return fmt.Sprintf("skipped %d of %s: %s", t.bad, plural(rows, "row"), strings.Join(parts, "; "))
}

func plural(n int64, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}
