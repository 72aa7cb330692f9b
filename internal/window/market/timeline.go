package market

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/internal/window/step"
	"github.com/slidematch/slidematch/internal/wire"
)

// timeline decides by time among the records about one id, pair or vertex, in whatever order they are applied.
type timeline struct {
	// ranks has those of the entries that wait and of the edges that are held, in order of seq.
	ranks []rank
	// The latest record that has been applied, of each id and of each target.
	ids     map[string]verdict
	targets map[target]verdict
	// first is the position at which the window begins. A verdict before it outranks no edge that can still come.
	first  int64
	spared *spared
}

// rank orders records: by their own time, and then by arrival.
type rank struct{ time, seq int64 }

func (r rank) before(other rank) bool {
	return r.time < other.time || r.time == other.time && r.seq < other.seq
}

// verdict is a record that has been applied. Its edge, if it has one, is at pos.
type verdict struct {
	rank
	pos int64
}

func newTimeline(spared *spared) *timeline {
	return &timeline{ids: map[string]verdict{}, targets: map[target]verdict{}, spared: spared}
}

func (t *timeline) index(seq int64) (int, bool) {
	return slices.BinarySearchFunc(t.ranks, seq, func(r rank, seq int64) int { return cmp.Compare(r.seq, seq) })
}

func (t *timeline) rankOf(seq int64) rank {
	i, _ := t.index(seq)
	return t.ranks[i]
}

// expire takes a nil timeline too.
func (t *timeline) expire(first int64) {
	if t != nil {
		t.first = first
	}
}

// stands is false for the zero verdict, since positions begin at 1.
func (t *timeline) stands(v verdict) bool { return v.pos >= max(t.first, 1) }

func (t *timeline) outranks(v verdict, r rank) bool { return t.stands(v) && r.before(v.rank) }

// hasLeft reports whether a leave or a clear comes after a record.
func (t *timeline) hasLeft(v algo.Vertex, r rank) bool {
	return t.outranks(t.targets[pairOf(v, anyVertex)], r) || t.outranks(t.targets[pairOf(anyVertex, anyVertex)], r) && !t.spared.has(r.seq)
}

// cancels reports whether an edge has been removed or replaced before its turn.
func (t *timeline) cancels(e *step.Entry, id string, r rank) bool {
	return t.outranks(t.ids[id], r) || t.outranks(t.targets[pairOf(e.U, e.V)], r) || t.hasLeft(e.U, r) || t.hasLeft(e.V, r)
}

// noteID returns the position of the record that has been replaced, or 0.
func (t *timeline) noteID(id string, own verdict) (replaced int64) {
	before := t.ids[id]
	if t.outranks(before, own.rank) {
		return 0
	}
	t.ids[strings.Clone(id)] = own
	return before.pos
}

func (t *timeline) noteTarget(aim target, own verdict) {
	if !t.outranks(t.targets[aim], own.rank) {
		t.targets[aim] = own
	}
}

// keepOnly drops the ranks whose index kept does not have, and the verdicts that have expired.
// It adds the vertices of the others, and returns how much is left.
func (t *timeline) keepOnly(kept, vertices bitset) (size int) {
	rest := t.ranks[:0]
	for i, r := range t.ranks {
		if kept.has(i) {
			rest = append(rest, r)
		}
	}
	t.ranks, t.ids, t.targets = shrunk(rest), standing(t, t.ids), standing(t, t.targets)
	for aim := range t.targets {
		vertices.add(int(aim[0]))
		vertices.add(int(aim[1]))
	}
	return len(t.ranks) + len(t.ids) + len(t.targets)
}

// standing makes a new map, since an old one never shrinks.
func standing[K comparable](t *timeline, verdicts map[K]verdict) map[K]verdict {
	rest := map[K]verdict{}
	for key, v := range verdicts {
		if t.stands(v) {
			rest[key] = v
		}
	}
	return rest
}

func (t *timeline) appendTo(b []byte) []byte {
	b = wire.AppendCount(b, len(t.ranks))
	var previous rank
	for _, r := range t.ranks {
		b, previous = wire.AppendInt(wire.AppendCount(b, r.seq-previous.seq), r.time-previous.time), r
	}
	b = appendVerdicts(b, standing(t, t.ids), strings.Compare, wire.AppendBytes[string])
	return appendVerdicts(b, standing(t, t.targets), func(a, b target) int { return slices.Compare(a[:], b[:]) },
		func(b []byte, aim target) []byte { return wire.AppendCount(wire.AppendCount(b, aim[0]+1), aim[1]+1) })
}

func appendVerdicts[K comparable](b []byte, verdicts map[K]verdict, compare func(a, b K) int, appendKey func([]byte, K) []byte) []byte {
	b = wire.AppendCount(b, len(verdicts))
	var previous verdict
	for _, key := range slices.SortedFunc(maps.Keys(verdicts), compare) {
		v := verdicts[key]
		b = wire.AppendInt(wire.AppendInt(wire.AppendInt(appendKey(b, key), v.time-previous.time), v.seq-previous.seq), v.pos-previous.pos)
		previous = v
	}
	return b
}

func (t *timeline) load(r *wire.Reader, names *names) {
	var previous rank
	for range r.Len() {
		previous.seq += r.Count()
		previous.time += r.Int()
		t.ranks = append(t.ranks, previous)
	}
	readVerdicts(r, t.ids, func() string { return string(r.Bytes()) })
	end := func() algo.Vertex { return algo.Vertex(r.Index(len(names.vertices)+1) - 1) }
	readVerdicts(r, t.targets, func() target { return target{end(), end()} })
}

func readVerdicts[K comparable](r *wire.Reader, verdicts map[K]verdict, readKey func() K) {
	var v verdict
	for range r.Len() {
		key := readKey()
		v = verdict{rank{v.time + r.Int(), v.seq + r.Int()}, v.pos + r.Int()}
		verdicts[key] = v
	}
}

// check fails the reader unless a record has its rank. It takes a nil timeline too.
func (t *timeline) check(r *wire.Reader, seq int64) {
	if t != nil {
		if _, found := t.index(seq); found {
			return
		}
	}
	r.Fail("a stored record has lost its time")
}
