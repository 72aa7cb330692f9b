// Package model restates the manual's rules for one window id, with no regard
// for cost. It keeps every record, and works out each window afresh from them.
// It shares no code with the windows, the algorithms or verify.
package model

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/slidematch/slidematch/event"
)

// Record is an input record, in the form of its JSON.
type Record struct {
	Op   string  `json:"op,omitempty"`
	U    string  `json:"u,omitempty"`
	V    string  `json:"v,omitempty"`
	W    float64 `json:"w"`
	ID   string  `json:"id,omitempty"`
	Time *int64  `json:"ts,omitempty"`
	// Assignment is for a release.
	Assignment string `json:"assignment,omitempty"`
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
	Bipartite, Assign, EveryHop bool
	// ByTime is --order time.
	ByTime bool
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
	if r.EveryHop {
		b.WriteString(" every-hop=true")
	}
	if r.ByTime {
		b.WriteString(" order=time")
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
	// turn orders the records that first show in one hop, before their seqs do.
	turn int64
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
	// waited has how long each vertex has waited by the hop's end, and Expired those that wait no longer.
	waited  map[string]int64
	Expired []event.Expiry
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
	if m.repeats(r) {
		return nil, false
	}
	at, watermark := m.clock.doubted, m.clock.now-m.Grace
	late := m.clock.runs && (r.Time == nil || *r.Time < m.cutBefore(watermark))
	switch {
	case r.Op == "" && late && (!m.KeepsLate || *r.Time < (m.closed+1)*m.Hop-m.Length):
		return nil, true
	case r.Op != "" && late && r.Time != nil:
		at = new(m.cutBefore(watermark))
	case r.Op != "" && late:
		at = &watermark
	case r.Time != nil:
		at = r.Time
	case at == nil:
		at = new(int64(longAgo))
	}
	if r.Op != "tick" {
		from, turn := *at/m.Hop+1, *at
		if m.clock.runs {
			from, turn = max(from, m.closed+1), max(turn, watermark)
		}
		m.records = append(m.records, Accepted{r, int64(len(m.records) + 1), *at, from, m.cutBefore(turn)})
	}
	return m.moveClock(r), false
}

// repeats reports whether a record is the same as one that has not left the window.
func (m *Model) repeats(r Record) bool {
	return m.ByTime && r.Time != nil && slices.ContainsFunc(m.records, func(e Accepted) bool {
		return (!m.clock.runs || e.at >= (m.closed+1)*m.Hop-m.Length) && e.Time != nil && *e.Time == *r.Time && string(e.JSON()) == string(r.JSON())
	})
}

// longAgo is the time of a removal that comes before any other time is known.
const longAgo = -1 << 60

func (m *Model) addCounted(r Record) []Window {
	if r.Op == "tick" {
		return nil
	}
	seq := int64(len(m.records) + 1)
	m.records = append(m.records, Accepted{r, seq, seq - 1, (seq-1)/m.Hop + 1, 0})
	if seq%m.Hop != 0 {
		return nil
	}
	return []Window{m.Window(seq / m.Hop)}
}

// cutBefore returns the latest start or end of a window that is not after a time.
func (m *Model) cutBefore(at int64) int64 {
	for at%m.Hop != 0 && (at+m.Length)%m.Hop != 0 {
		at--
	}
	return at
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
	for _, e := range m.records {
		if e.at < end-m.Length || e.at >= end {
			continue
		}
		w.Last = e.Seq
		if w.First == 0 {
			w.First = e.Seq
		}
		switch {
		case e.Op != "":
		case slices.ContainsFunc(m.records, func(r Accepted) bool { return r.at < end && m.follows(r, e) && m.removes(r.Record, e.Record) }):
			w.Removed = append(w.Removed, e.Seq)
		default:
			w.Edges = append(w.Edges, e)
		}
	}
	return w
}

// dated reports whether a record's time decides what it follows, and not its arrival.
func (r Rules) dated(e Accepted) bool { return r.ByTime && e.Time != nil }

func (r Rules) follows(later, edge Accepted) bool {
	if r.dated(later) && *later.Time != *edge.Time {
		return *later.Time > *edge.Time
	}
	return later.Seq > edge.Seq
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
