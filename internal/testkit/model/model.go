// Package model restates the manual's rules for one window id, with no regard
// for cost. It keeps every record, and works out each window afresh from them.
// It shares no code with the windows, the algorithms or verify.
package model

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
)

// Record is an input record, in the form of its JSON.
type Record struct {
	Op   string  `json:"op,omitempty"`
	U    string  `json:"u,omitempty"`
	V    string  `json:"v,omitempty"`
	W    float64 `json:"w"`
	ID   string  `json:"id,omitempty"`
	Time *int64  `json:"ts,omitempty"`
}

// JSON returns the record as one line, with no line end.
func (r Record) JSON() []byte {
	line, err := json.Marshal(r)
	if err != nil {
		panic(err) // the weight is finite
	}
	return line
}

// Rules are the settings. Times are in milliseconds.
type Rules struct {
	Timed                       bool
	Length, Hop, Grace, MaxJump int64
	Removals, ByPair, KeepsLate bool
	Bipartite, Assign           bool
	// Hold is 0 for all.
	Hold int64
	// Capacity is that of every vertex.
	Capacity int
	// Goal has the flags of a goal, and UnmatchedCost is set with theirs.
	MostPairs, Minimize bool
	UnmatchedCost       *float64
}

// Flags spells the rules as name=value, with spaces between.
func (r Rules) Flags() string {
	var b strings.Builder
	if r.Timed {
		fmt.Fprintf(&b, "window=%dms hop=%dms grace=%dms max-jump=%dms late=%s", r.Length, r.Hop, r.Grace, r.MaxJump, map[bool]string{true: "keep", false: "refuse"}[r.KeepsLate])
	} else {
		fmt.Fprintf(&b, "window=%d hop=%d", r.Length, r.Hop)
	}
	fmt.Fprintf(&b, " removals=%t bipartite=%t capacity=%d most-pairs=%t minimize=%t", r.Removals, r.Bipartite, r.Capacity, r.MostPairs, r.Minimize)
	switch {
	case !r.Assign:
	case r.Hold == 0:
		b.WriteString(" assign=true hold=all")
	case r.Timed:
		fmt.Fprintf(&b, " assign=true hold=%dms", r.Hold)
	default:
		fmt.Fprintf(&b, " assign=true hold=%d", r.Hold)
	}
	if r.ByPair {
		b.WriteString(" replace-by=pair")
	}
	if r.UnmatchedCost != nil {
		fmt.Fprint(&b, " unmatched-cost=", *r.UnmatchedCost)
	}
	return b.String()
}

// Accepted is a record with its seq.
type Accepted struct {
	Record
	Seq int64
	// at is where the record lies in the windows: its time, or else its seq − 1.
	at int64
	// from is the first hop that it shows in.
	from int64
}

// Window is what one snapshot speaks of.
type Window struct {
	Number      int64
	First, Last int64
	// Edges are those that no record has removed, and Removed has the seqs of the others.
	Edges   []Accepted
	Removed []int64
	// booked counts each vertex's assignments.
	booked load
}

// Model is the history of one window id.
type Model struct {
	Rules
	records []Accepted
	clock   clock
	// closed is the number of the last hop that has ended, once the clock runs.
	closed int64
	// shown is set if the window of that hop had records.
	shown  bool
	ledger ledger
}

// Add takes the next record, and returns the windows that must now be published.
func (m *Model) Add(r Record) (due []Window, refused bool) {
	if !m.Timed {
		return m.addCounted(r), false
	}
	at, watermark := m.clock.doubted, m.clock.now-m.Grace
	late := m.clock.runs && (r.Time == nil || m.cutBetween(*r.Time, watermark))
	switch {
	case r.Op == "" && late && (!m.KeepsLate || *r.Time < (m.closed+1)*m.Hop-m.Length):
		return nil, true
	case r.Op != "" && late:
		at = &watermark
	case r.Time != nil:
		at = r.Time
	case at == nil:
		at = new(int64(longAgo))
	}
	if r.Op != "tick" {
		from := *at/m.Hop + 1
		if m.clock.runs {
			from = max(from, m.closed+1)
		}
		m.records = append(m.records, Accepted{r, int64(len(m.records) + 1), *at, from})
	}
	return m.moveClock(r), false
}

// longAgo is the time of a removal that comes before any other time is known.
const longAgo = -1 << 60

func (m *Model) addCounted(r Record) []Window {
	if r.Op == "tick" {
		return nil
	}
	seq := int64(len(m.records) + 1)
	m.records = append(m.records, Accepted{r, seq, seq - 1, (seq-1)/m.Hop + 1})
	if seq%m.Hop != 0 {
		return nil
	}
	return []Window{m.Window(seq / m.Hop)}
}

// cutBetween reports whether a window starts or ends in (from, to].
func (m *Model) cutBetween(from, to int64) bool {
	for cut := from + 1; cut <= to; cut++ {
		if cut%m.Hop == 0 || (cut+m.Length)%m.Hop == 0 {
			return true
		}
	}
	return false
}

func (m *Model) moveClock(r Record) (due []Window) {
	ran := m.clock.runs
	m.clock.take(r, m.MaxJump)
	if !m.clock.runs {
		return nil
	}
	if !ran {
		earliest := m.clock.now - m.Grace
		for _, record := range m.records {
			if record.at != longAgo {
				earliest = min(earliest, record.at)
			}
		}
		m.closed = earliest/m.Hop - 2
	}
	for (m.closed+1)*m.Hop <= m.clock.now-m.Grace {
		m.closed++
		w := m.Window(m.closed)
		if w.Last > 0 || m.shown {
			due = append(due, w)
		}
		m.shown = w.Last > 0
	}
	return due
}

// Window returns a snapshot's window as the records so far make it.
func (m *Model) Window(number int64) Window {
	w, end := Window{Number: number}, number*m.Hop
	for i, e := range m.records {
		if e.at < end-m.Length || e.at >= end {
			continue
		}
		w.Last = e.Seq
		if w.First == 0 {
			w.First = e.Seq
		}
		switch {
		case e.Op != "":
		case slices.ContainsFunc(m.records[i+1:], func(r Accepted) bool { return r.at < end && m.removes(r.Record, e.Record) }):
			w.Removed = append(w.Removed, e.Seq)
		default:
			w.Edges = append(w.Edges, e)
		}
	}
	return w
}

func (r Rules) removes(later, edge Record) bool {
	sameID := later.ID != "" && later.ID == edge.ID
	samePair := later.U == edge.U && later.V == edge.V || !r.Bipartite && later.U == edge.V && later.V == edge.U
	switch later.Op {
	case "":
		return r.Removals && (sameID || r.ByPair && samePair)
	case "remove":
		return sameID || later.ID == "" && samePair
	case "leave":
		return slices.ContainsFunc(r.ends(later), func(v string) bool { return slices.Contains(r.ends(edge), v) })
	}
	return later.Op == "clear"
}

// ends returns the vertices that a record names, told apart by their sides if there are any.
func (r Rules) ends(e Record) (vertices []string) {
	for i, name := range []string{e.U, e.V} {
		switch {
		case name == "":
		case r.Bipartite:
			vertices = append(vertices, "uv"[i:i+1]+name)
		default:
			vertices = append(vertices, name)
		}
	}
	return vertices
}

type clock struct {
	runs bool
	now  int64
	// doubted is the time of the record before, if that was too far ahead to move the clock.
	doubted *int64
}

func (c *clock) take(r Record, maxJump int64) {
	switch {
	case r.Time == nil:
	case r.Op == "tick" && c.runs && *r.Time <= c.now:
	case r.Op == "tick":
		c.runs, c.now = true, *r.Time
		if c.doubted != nil && *c.doubted <= c.now {
			c.doubted = nil
		}
	case c.runs && *r.Time <= c.now+maxJump:
		c.now, c.doubted = max(c.now, *r.Time), nil
	case c.doubted == nil:
		c.doubted = r.Time
	default:
		earlier, later := min(*c.doubted, *r.Time), max(*c.doubted, *r.Time)
		c.runs, c.now = true, earlier
		if later <= earlier+maxJump {
			c.now = later
		}
		c.doubted = nil
		if *r.Time > c.now {
			c.doubted = r.Time
		}
	}
}
