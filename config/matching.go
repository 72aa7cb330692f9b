package config

import (
	"cmp"
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/slidematch/slidematch/algo"
)

// Matching says what is matched, over which window, and how often.
type Matching struct {
	Window    string `env:"WINDOW" envDefault:"10000" section:"Window" help:"window size: a number of edges, a duration of event time such as 15m or 7d, or all"`
	Hop       string `env:"HOP" help:"how far the window slides between snapshots, in the window's unit, or in either with --window all; a tenth of the window by default, and with --window all, 10000 edges in run and the whole file in match"`
	MaxHops   int64  `env:"MAX_HOPS" envDefault:"1000000000" min:"1" help:"maximum number of hops in a time window, and so of the snapshots that one edge can cause"`
	Algorithm string `env:"ALGORITHM" envDefault:"auto" section:"Matching" help:"matching algorithm; 'slidematch algorithms' lists them"`
	Bipartite bool   `env:"BIPARTITE" envDefault:"false" help:"treat u and v as separate sets of vertices, so that user 7 is not film 7"`

	MostPairs     bool    `env:"MOST_PAIRS" envDefault:"false" help:"make the most pairs, and of such matchings take the heaviest"`
	Minimize      bool    `env:"MINIMIZE" envDefault:"false" help:"read weights as costs: make the most pairs, and of such matchings take the cheapest"`
	UnmatchedCost string  `env:"UNMATCHED_COST" help:"with --minimize, what it costs to leave a pair unmade; a pair that costs as much or more is never made"`
	SwitchCost    float64 `env:"SWITCH_COST" envDefault:"0" min:"0" max:"1e100" help:"what each pair of the last snapshot gains for staying, in the unit of the weights, so that a standing matching changes only when that pays"`

	Capacity       int    `env:"CAPACITY" envDefault:"1" min:"1" max:"1000000" help:"number of matched edges that a vertex may have"`
	CapacityU      int    `env:"CAPACITY_U" envDefault:"0" min:"0" max:"1000000" help:"with --bipartite, the capacity of the u side; 0 uses --capacity"`
	CapacityV      int    `env:"CAPACITY_V" envDefault:"0" min:"0" max:"1000000" help:"with --bipartite, the capacity of the v side; 0 uses --capacity"`
	CapacitiesFile string `env:"CAPACITIES" help:"file of vertex,capacity rows for individual vertices; with --bipartite, side,vertex,capacity"`

	Grace   string `env:"GRACE" envDefault:"0s" section:"Window" help:"how far out of time order an edge may arrive and still count; snapshots are delayed by as much"`
	MaxJump string `env:"MAX_JUMP" help:"how far a single edge may move event time forward; window plus grace by default, and with --window all, ten hops plus grace"`
	Late    string `env:"LATE" oneof:"refuse keep" help:"what becomes of a late edge whose time is still in the window; keep under --removals, and otherwise refuse by default"`

	Removal
	Hold string `env:"HOLD" help:"with --assign, how long a vertex stays taken after its last assignment and its last edge, in the window's unit, or all; the window by default, and at least that"`

	EveryHop  bool `env:"EVERY_HOP" envDefault:"false" section:"Output" help:"with --assign, publish a hop whenever someone waits or has expired, even if it makes no pair"`
	Changes   bool `env:"CHANGES" envDefault:"false" help:"publish only the edges added and removed since the last snapshot"`
	FullEvery int  `env:"FULL_EVERY" envDefault:"10" min:"1" help:"with --changes, the number of hops between full snapshots"`
	Prices    bool `env:"PRICES" envDefault:"false" help:"publish the prices of the vertices, with which anyone can check the bound"`

	Tickets
	MaxTickets int `env:"MAX_TICKETS" envDefault:"1000000" min:"1" help:"maximum number of tickets that wait in one window id; further ones are refused"`
	LookAhead  int `env:"LOOK_AHEAD" envDefault:"0" min:"0" max:"100" help:"with --rule and --assign, hold back the tickets that can expect a better partner, judging by this many past windows; 5 is a good choice"`

	Tuning
}

// HasGoal reports whether something other than the greatest weight is asked for.
func (m *Matching) HasGoal() bool { return m.Minimize || m.MostPairs }

// Removal says whether edges leave the window before they expire: by a record, or by being assigned.
type Removal struct {
	Removals  bool   `env:"REMOVALS" envDefault:"false" section:"Removals and assignments" help:"obey the ops remove and leave, and a database's updates and deletes; an edge replaces the one with its id"`
	ReplaceBy string `env:"REPLACE_BY" envDefault:"id" oneof:"id pair" help:"pair makes an edge also replace the others of its pair, and implies --removals"`
	Assign    bool   `env:"ASSIGN" envDefault:"false" help:"publish each pair once, as final, and keep its vertices taken until a release; implies --removals"`
	Order     string `env:"ORDER" oneof:"arrival time" help:"which of the records about one edge or vertex decides: the last to arrive, by default, or the one with the latest time, so that repeats change nothing"`
}

// Removes reports whether records may remove and replace edges.
func (r *Removal) Removes() bool { return r.Removals || r.Assign || r.ReplacesPairs() }

// ReplacesPairs reports whether an edge replaces the others of its pair.
func (r *Removal) ReplacesPairs() bool { return r.ReplaceBy == "pair" }

// OrdersByTime reports whether the latest time decides among records, and not the last arrival.
func (r *Removal) OrdersByTime() bool { return r.Order == "time" }

// Check refuses an order that needs removals, if those are off.
func (r *Removal) Check() error {
	if r.OrdersByTime() && !r.Removes() {
		return &Error{Flag: "order", Problem: "records act on each other only under --removals or --assign; add one of those"}
	}
	return nil
}

// Extent is the size and the pace of a window: in edges or, if Timed, in milliseconds.
type Extent struct {
	Timed bool
	// Length is 0 for the window that never slides.
	Length int64
	// Hop is 0 if Length is and no hop was given.
	Hop int64
	// Grace and MaxJump are 0 unless Timed.
	Grace, MaxJump int64
	// KeepsLate is set if a late edge counts for as long as its time is in the window.
	KeepsLate bool
	// Hold is 0 if a vertex stays taken for good, or is never taken.
	Hold int64
}

// Endless reports whether the window never slides, and has hops of time.
func (x *Extent) Endless() bool { return x.Timed && x.Length == 0 }

// longest bounds counts and milliseconds, so that sums of them cannot overflow.
const longest = 1 << 50

// defaultMaxHops also holds for settings that were not made by [Load].
const defaultMaxHops = 1_000_000_000

const onlyTimed = "only a time window uses event time; leave it out, or give --window a duration such as 15m"

// Check refuses settings that make no sense together.
func (m *Matching) Check() error {
	m = new(m.WithImplied())
	if err := m.checkTickets(); err != nil {
		return err
	}
	if _, err := m.Extent(); err != nil {
		return err
	}
	if _, err := m.Goal(); err != nil {
		return err
	}
	const problem = "only a bipartite graph has sides; add --bipartite, or give --capacity"
	switch {
	case m.Assign && m.Changes:
		return &Error{Flag: "changes", Problem: "under --assign each snapshot lists only its new pairs already; leave this out"}
	case m.Assign && m.SwitchCost > 0:
		return &Error{Flag: "switch-cost", Problem: "under --assign a pair is final, and never switches; leave this out"}
	case m.Hold != "" && !m.Assign:
		return &Error{Flag: "hold", Problem: "only an assigned vertex is held; add --assign"}
	case m.EveryHop && !m.Assign:
		return &Error{Flag: "every-hop", Problem: "a standing matching is published at every hop already; leave this out, or add --assign"}
	case m.CapacityU != 0 && !m.Bipartite:
		return &Error{Flag: "capacity-u", Problem: problem}
	case m.CapacityV != 0 && !m.Bipartite:
		return &Error{Flag: "capacity-v", Problem: problem}
	}
	return m.Removal.Check()
}

// Goal says which matching is the best.
func (m *Matching) Goal() (algo.Goal, error) {
	cost, err := strconv.ParseFloat(m.UnmatchedCost, 64)
	switch given := m.UnmatchedCost != ""; {
	case given && !m.Minimize:
		return algo.Goal{}, &Error{Flag: "unmatched-cost", Problem: "it needs weights that are costs; add --minimize"}
	case given && m.MostPairs:
		return algo.Goal{}, &Error{Flag: "unmatched-cost", Problem: "it leaves costly pairs unmade, and --most-pairs makes them; give one of the two"}
	case given && (err != nil || !(math.Abs(cost) <= algo.MaxWeight)):
		return algo.Goal{}, notAllowed("unmatched-cost", m.UnmatchedCost, fmt.Sprintf("a number within ±%g", algo.MaxWeight))
	case given:
		return algo.Goal{Aim: algo.GreatestSaving, UnmatchedCost: cost}, nil
	case m.Minimize:
		return algo.Goal{Aim: algo.LeastCost}, nil
	case m.MostPairs:
		return algo.Goal{Aim: algo.MostPairs}, nil
	}
	return algo.Goal{}, nil
}

// Extent parses the window, the hop, the hold and the settings of event time.
func (m *Matching) Extent() (Extent, error) {
	x, err := m.parseWindow()
	switch {
	case err != nil || !m.Assign || strings.EqualFold(m.Hold, "all"):
		return x, err
	case m.Hold == "":
		x.Hold = x.Length
		return x, nil
	case x.Length == 0:
		return x, notAllowed("hold", m.Hold, "all, since it is at least the window")
	case x.Timed:
		x.Hold = parseMilliseconds(m.Hold)
	default:
		x.Hold = parseEdgeCount(m.Hold)
	}
	if x.Hold < x.Length {
		return x, notAllowed("hold", m.Hold, "all, or at least the window and in its unit; the window is "+m.Window)
	}
	return x, nil
}

func (m *Matching) parseWindow() (Extent, error) {
	var x Extent
	if !strings.EqualFold(m.Window, "all") {
		x.Length = parseEdgeCount(m.Window)
		if x.Length == 0 {
			x.Length, x.Timed = parseMilliseconds(m.Window), true
		}
		if x.Length <= 0 {
			return x, notAllowed("window", m.Window, "a count of edges from 1, a duration in whole milliseconds such as 15m or 7d, or all")
		}
		x.Hop = max(x.Length/10, 1)
	}
	if x.Length == 0 && parseEdgeCount(m.Hop) == 0 && parseMilliseconds(m.Hop) > 0 {
		x.Timed = true
	}
	if x.Timed {
		return x, m.parseTimes(&x)
	}
	switch {
	case m.Grace != "" && parseMilliseconds(m.Grace) != 0:
		return x, &Error{Flag: "grace", Problem: onlyTimed}
	case m.MaxJump != "":
		return x, &Error{Flag: "max-jump", Problem: onlyTimed}
	case m.Late == "keep":
		return x, &Error{Flag: "late", Problem: onlyTimed}
	case m.OrdersByTime():
		return x, &Error{Flag: "order", Problem: onlyTimed}
	case m.Hop == "":
		return x, nil
	}
	x.Hop = parseEdgeCount(m.Hop)
	if x.Hop == 0 && x.Length == 0 {
		return x, notAllowed("hop", m.Hop, "a count of edges from 1, or a duration in whole milliseconds such as 10s")
	}
	if x.Hop == 0 || (x.Length != 0 && x.Hop > x.Length) {
		return x, notAllowed("hop", m.Hop, "a count of edges from 1 to the window, which is "+m.Window)
	}
	return x, nil
}

func (m *Matching) parseTimes(x *Extent) error {
	if m.Hop != "" {
		x.Hop = parseMilliseconds(m.Hop)
		if x.Hop <= 0 || x.Hop > x.Length && x.Length > 0 {
			return notAllowed("hop", m.Hop, "a duration in whole milliseconds from 1ms to the window, which is "+m.Window)
		}
	}
	if hops, most := x.Length/x.Hop, cmp.Or(m.MaxHops, defaultMaxHops); hops > most {
		return &Error{Flag: "hop", Problem: fmt.Sprintf(
			"a window of %s has %d such hops, and one edge would show in as many snapshots; give a longer hop, or raise --max-hops, which is %d", m.Window, hops, most)}
	}
	if m.Grace != "" {
		x.Grace = parseMilliseconds(m.Grace)
		if x.Grace < 0 {
			return notAllowed("grace", m.Grace, "0s, or a duration in whole milliseconds such as 30s")
		}
	}
	x.MaxJump, x.KeepsLate = cmp.Or(x.Length, min(10*x.Hop, longest))+x.Grace, m.Late == "keep" || m.Late == "" && (m.Removes() || m.Rule != "")
	if m.MaxJump != "" {
		x.MaxJump = parseMilliseconds(m.MaxJump)
		if x.MaxJump <= 0 {
			return notAllowed("max-jump", m.MaxJump, "a duration in whole milliseconds from 1ms, such as 1h")
		}
	}
	return nil
}

func notAllowed(flag, value, allowed string) error {
	return &Error{Flag: flag, Problem: fmt.Sprintf("%q is not allowed; give %s", value, allowed)}
}

// parseEdgeCount returns 0 for anything but a positive count.
func parseEdgeCount(text string) int64 {
	n, err := strconv.ParseInt(text, 10, 64)
	if err != nil || n < 0 || n > longest {
		return 0
	}
	return n
}

// parseMilliseconds reads a Go duration, which may begin with days, as in
// 1d12h. It returns -1 for anything else.
func parseMilliseconds(text string) int64 {
	const day = 24 * 60 * 60 * 1000
	var days int64
	if count, rest, found := strings.Cut(text, "d"); found {
		days = parseEdgeCount(count)
		if days == 0 || days > longest/day {
			return -1
		}
		text = rest
		if text == "" {
			return days * day
		}
	}
	d, err := time.ParseDuration(text)
	if err != nil || d < 0 || d%time.Millisecond != 0 {
		return -1
	}
	return days*day + d.Milliseconds()
}

// Key names the window id of a file's edges.
type Key struct {
	WindowID string `env:"WINDOW_ID" envDefault:"default" section:"Window" help:"window id of the file's edges, unless --window-id-field gives each its own"`
}

// Check refuses a window id that a snapshot could not carry.
func (k *Key) Check() error {
	if !utf8.ValidString(k.WindowID) {
		return notAllowed("window-id", k.WindowID, "text in UTF-8")
	}
	return nil
}
