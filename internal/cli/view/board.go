// Package view serves a web page that shows the snapshots of an output topic.
//
// A [Board] keeps the newest snapshot of each window id in bounded memory, and
// [Serve] answers the page's questions from it, a screenful at a time.
package view

import (
	"container/list"
	"slices"
	"sync"
	"time"
	"unsafe"

	"github.com/slidematch/slidematch/event"
	"github.com/slidematch/slidematch/internal/cli/display"
)

const (
	historyLength = 120
	// entryOverhead covers an entry, its map slot and its list elements.
	entryOverhead = 640
	// watchedFor is how long a window counts as on someone's screen after a request.
	watchedFor = time.Minute
)

// Board holds what the page shows. It is safe for concurrent use.
//
// Past its budget it lets go of the stalest matchings, and keeps their figures
// and history. Those may take half of the budget, and past that the stalest
// window ids go. Windows that someone is looking at go last.
type Board struct {
	mu      sync.Mutex
	budget  int
	entries map[string]*entry
	// Both lists hold entries, the stalest in front.
	all, withMatching         list.List
	entryBytes, matchingBytes int

	received  int64
	forgotten int64
	skipped   int64
	problem   string

	frames frames
	// states is nil unless the state topic is read.
	states *states
}

// entry is one window id.
type entry struct {
	// head is the newest snapshot without its edges and prices.
	head event.Snapshot
	// revision is the board's count of snapshots when head came.
	revision int64
	history  []point
	matching *matching // nil once let go
	viewed   time.Time

	inAll, inWithMatching *list.Element
}

// point is one snapshot in a window's history.
type point struct {
	Number     int64    `json:"snapshot"`
	End        *int64   `json:"end,omitempty"`
	Score      float64  `json:"score"`
	UpperBound *float64 `json:"upper_bound"`
	Share      *float64 `json:"share"`
	Early      bool     `json:"early"`
	Pulse      *pulse   `json:"pulse,omitempty"`
}

// pointBytes counts what a point refers to as well.
const pointBytes = int(unsafe.Sizeof(point{})+unsafe.Sizeof(pulse{})) + 24

// NewBoard returns a board that holds about budget bytes at most, or one
// matching if that alone is larger.
func NewBoard(budget int) *Board {
	return &Board{budget: budget, entries: map[string]*entry{}}
}

// Add takes a whole snapshot, whose edges the caller must not change afterwards.
// It returns the window ids whose matchings it let go to make room.
func (b *Board) Add(snapshot *event.Snapshot) (evicted []string) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.received++

	e := b.entries[snapshot.WindowID]
	if e == nil {
		e = &entry{}
		e.inAll = b.all.PushBack(e)
		b.entries[snapshot.WindowID] = e
	} else {
		b.entryBytes -= e.bytes()
		b.all.MoveToBack(e.inAll)
	}
	next := newMatching(snapshot, e.matching)
	b.dropMatching(e)
	e.record(snapshot)
	e.revision, e.matching, e.inWithMatching = b.received, next, b.withMatching.PushBack(e)
	b.entryBytes += e.bytes()
	b.matchingBytes += next.bytes
	b.frames.trim(b.budget)
	return b.shrink()
}

// report puts a problem on the page, or takes it off if it is empty.
func (b *Board) report(problem string) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.problem = problem
}

func (b *Board) reported() string {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.problem
}

func (b *Board) shrink() (evicted []string) {
	for b.entryBytes > b.budget/2 && b.all.Len() > 1 {
		e := stalest(&b.all)
		b.dropMatching(e)
		b.entryBytes -= e.bytes()
		b.all.Remove(e.inAll)
		delete(b.entries, e.head.WindowID)
		b.forgotten++
		evicted = append(evicted, e.head.WindowID)
	}
	for b.entryBytes+b.matchingBytes > b.budget && b.withMatching.Len() > 1 {
		e := stalest(&b.withMatching)
		b.dropMatching(e)
		evicted = append(evicted, e.head.WindowID)
	}
	return evicted
}

// stalest returns the first entry that nobody is looking at, or else the first.
func stalest(entries *list.List) *entry {
	for element := entries.Front(); element != nil; element = element.Next() {
		if e := element.Value.(*entry); time.Since(e.viewed) > watchedFor {
			return e
		}
	}
	return entries.Front().Value.(*entry)
}

func (b *Board) dropMatching(e *entry) {
	if e.matching == nil {
		return
	}
	b.matchingBytes -= e.matching.bytes
	b.withMatching.Remove(e.inWithMatching)
	e.matching, e.inWithMatching = nil, nil
}

func (e *entry) bytes() int {
	return entryOverhead + 2*len(e.head.WindowID) + len(e.head.Algorithm) + cap(e.history)*pointBytes
}

// record makes snapshot the head. It takes the place of early snapshots that
// ran ahead of it. A number below a final one means that the window id began again.
func (e *entry) record(snapshot *event.Snapshot) {
	e.history = slices.DeleteFunc(e.history, func(p point) bool { return p.Early && p.Number >= snapshot.Number })
	switch n := len(e.history); {
	case n > 0 && snapshot.Number < e.history[n-1].Number:
		e.history = nil
	case n > 0 && snapshot.Number == e.history[n-1].Number:
		e.history = e.history[:n-1]
	case n == historyLength:
		e.history = e.history[:copy(e.history, e.history[1:])]
	}
	e.head = *snapshot
	e.head.Edges, e.head.Withdrawn, e.head.Queues, e.head.Expired, e.head.Prices, e.head.OddSets = nil, nil, nil, nil, nil, nil
	e.history = append(e.history, point{
		Number: snapshot.Number, End: snapshot.End, Early: snapshot.Early,
		Score: score(snapshot), UpperBound: snapshot.UpperBound, Share: provenShare(snapshot), Pulse: pulseOf(snapshot),
	})
}

// score is the figure that a snapshot's upper bound and guarantee speak of.
func score(snapshot *event.Snapshot) float64 {
	if snapshot.Value != nil {
		return *snapshot.Value
	}
	return snapshot.Weight
}

// provenShare is how much of the optimum a snapshot is proven to have, or nil.
func provenShare(snapshot *event.Snapshot) *float64 {
	if snapshot.Goal != "" {
		return new(1.0)
	}
	if snapshot.UpperBound == nil {
		return nil
	}
	return new(display.ProvenShare(score(snapshot), *snapshot.UpperBound))
}
