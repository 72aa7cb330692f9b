package market

import (
	"sort"

	"github.com/slidematch/slidematch/internal/wire"
)

// shifts turns the solver's positions back into seqs. It is empty for as
// long as edges are applied in the order in which they came.
type shifts []shift

// shift says that seq is pos+by, from this position to the next shift.
type shift struct{ pos, by int64 }

// note reports whether it needed another shift.
func (s *shifts) note(pos, seq int64) (added bool) {
	var by int64
	if len(*s) > 0 {
		by = (*s)[len(*s)-1].by
	}
	if seq == pos+by {
		return false
	}
	*s = append(*s, shift{pos, seq - pos})
	return true
}

func (s shifts) seqAt(pos int64) int64 {
	seq, _ := s.find(pos)
	return seq
}

// find returns the seq at a position, and the index of the shift that gives it, or -1.
func (s shifts) find(pos int64) (seq int64, index int) {
	index = sort.Search(len(s), func(i int) bool { return s[i].pos > pos }) - 1
	if index < 0 {
		return pos, index
	}
	return pos + s[index].by, index
}

// keepOnly drops the shifts whose index kept does not have.
func (s *shifts) keepOnly(kept bitset) {
	rest := (*s)[:0]
	for i, one := range *s {
		if kept.has(i) {
			rest = append(rest, one)
		}
	}
	*s = shrunk(rest)
}

func (s shifts) appendTo(b []byte) []byte {
	b = wire.AppendCount(b, len(s))
	var previous shift
	for _, one := range s {
		b = wire.AppendInt(wire.AppendCount(b, one.pos-previous.pos), one.by-previous.by)
		previous = one
	}
	return b
}

func (s *shifts) load(r *wire.Reader) {
	var one shift
	for range r.Len() {
		one = shift{one.pos + r.Count(), one.by + r.Int()}
		*s = append(*s, one)
	}
}
