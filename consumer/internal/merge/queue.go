package merge

import (
	"cmp"
	"container/heap"
	"slices"

	"github.com/slidematch/slidematch/internal/wire"
)

// Place is where a record was in its input partition. Places only ever rise.
type Place struct{ Cuts, Offset int64 }

func (p Place) before(q Place) bool {
	return p.Cuts < q.Cuts || p.Cuts == q.Cuts && p.Offset < q.Offset
}

// Entry is a record of the repartition topic.
type Entry[Record any] struct {
	Record Record
	// Offset is that in the repartition topic.
	Offset, Key int64
	Source      int32
	Place       Place
}

// Queue holds the records of one repartition partition, and gives them out by
// key, and each source's in their own order. Only the places that it has given
// out are saved: after a restore, it is fed again from its oldest offset.
type Queue[Record any] struct {
	lanes map[int32]*lane[Record]
	// ordered lists the lanes by source, and waiting is a heap of those that hold records.
	ordered []*lane[Record]
	waiting byKey[Record]
	// due is the highest key that may go.
	due int64
	len int
}

// lane holds one source's records. Their keys never fall.
type lane[Record any] struct {
	source int32
	held   []Entry[Record]
	// added and taken are the places after the last record that came, and that went.
	added, taken Place
}

// NewQueue returns a queue that continues from what AppendPlaces wrote, or from nothing.
func NewQueue[Record any](places *wire.Reader) *Queue[Record] {
	q := &Queue[Record]{lanes: map[int32]*lane[Record]{}, due: Earliest}
	for places.More() && places.Err() == nil {
		l := q.lane(int32(places.Int()))
		l.taken = Place{Cuts: int64(places.Uint()), Offset: int64(places.Uint())}
		l.added = l.taken
	}
	return q
}

// AppendPlaces appends how far each source's records have been given out.
func (q *Queue[Record]) AppendPlaces(b []byte) []byte {
	for _, l := range q.ordered {
		b = wire.AppendCount(wire.AppendCount(wire.AppendInt(b, l.source), l.taken.Cuts), l.taken.Offset)
	}
	return b
}

func (q *Queue[Record]) lane(source int32) *lane[Record] {
	l := q.lanes[source]
	if l == nil {
		l = &lane[Record]{source: source}
		at, _ := slices.BinarySearchFunc(q.ordered, source, func(l *lane[Record], source int32) int { return cmp.Compare(l.source, source) })
		q.lanes[source], q.ordered = l, slices.Insert(q.ordered, at, l)
	}
	return l
}

// Len returns how many records are held.
func (q *Queue[Record]) Len() int { return q.len }

// Add takes the next record, unless it has had one from that place or a later one.
func (q *Queue[Record]) Add(e Entry[Record]) (added bool) {
	l := q.lane(e.Source)
	if e.Place.before(l.added) {
		return false
	}
	l.added = Place{e.Place.Cuts, e.Place.Offset + 1}
	// Where the source has stepped back in time, what it sent before must not block the rest.
	lowered := len(l.held)
	for ; lowered > 0 && l.held[lowered-1].Key > e.Key; lowered-- {
		l.held[lowered-1].Key = e.Key
	}
	l.held = append(l.held, e)
	q.len++
	if len(l.held) == 1 {
		heap.Push(&q.waiting, l)
	} else if lowered == 0 {
		heap.Init(&q.waiting)
	}
	return true
}

// Allow makes the records that a grant covers due, and all with lower keys.
func (q *Queue[Record]) Allow(g Grant) {
	for _, l := range q.waiting {
		covered, _ := slices.BinarySearchFunc(l.held, g, func(e Entry[Record], g Grant) int {
			if e.Offset < g.Below && e.Key <= g.Through {
				return -1
			}
			return 1
		})
		if covered > 0 {
			q.due = max(q.due, l.held[covered-1].Key)
		}
	}
}

// Due returns the next record that may go. Once there is none, the grants so far are spent.
func (q *Queue[Record]) Due() (record Record, found bool) {
	if len(q.waiting) == 0 || q.waiting[0].held[0].Key > q.due {
		q.due = Earliest
		return record, false
	}
	return q.waiting[0].held[0].Record, true
}

// Pop removes the record that Due returned.
func (q *Queue[Record]) Pop() {
	l := q.waiting[0]
	l.taken = Place{l.held[0].Place.Cuts, l.held[0].Place.Offset + 1}
	l.held[0] = Entry[Record]{}
	q.len--
	if len(l.held) == 1 {
		l.held = l.held[:0]
		heap.Pop(&q.waiting)
	} else {
		l.held = l.held[1:]
		heap.Fix(&q.waiting, 0)
	}
}

// Oldest returns the lowest offset that is held, or next if none is.
func (q *Queue[Record]) Oldest(next int64) int64 {
	for _, l := range q.waiting {
		next = min(next, l.held[0].Offset)
	}
	return next
}

type byKey[Record any] []*lane[Record]

func (h byKey[Record]) Len() int { return len(h) }

func (h byKey[Record]) Less(i, j int) bool {
	a, b := h[i].held[0].Key, h[j].held[0].Key
	return a < b || a == b && h[i].source < h[j].source
}

func (h byKey[Record]) Swap(i, j int) { h[i], h[j] = h[j], h[i] }

func (h *byKey[Record]) Push(l any) { *h = append(*h, l.(*lane[Record])) }

func (h *byKey[Record]) Pop() any {
	last := (*h)[len(*h)-1]
	*h = (*h)[:len(*h)-1]
	return last
}
