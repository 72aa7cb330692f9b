package event

import "slices"

// Split encodes a whole snapshot as one record value or, if that would take
// more than maxBytes, as several parts. A part has at least one item of a
// list, even if that alone is too large.
func Split(s *Snapshot, maxBytes int) [][]byte {
	listed := len(s.Edges) + len(s.Added) + len(s.Removed) + len(s.Withdrawn) + len(s.Queues) + len(s.Expired) + len(s.Prices) + len(s.OddSets)
	const shortestItem, usualItem, usualHead = 24, 56, 256
	if (listed-len(s.Withdrawn))*shortestItem <= maxBytes || listed <= 1 {
		whole := s.AppendJSON(make([]byte, 0, usualHead+listed*usualItem))
		if len(whole) <= maxBytes || listed <= 1 {
			return [][]byte{whole}
		}
	}

	// The head is measured with the widest part numbers that it can get.
	head := *s
	head.Edges, head.Added, head.Removed, head.Withdrawn, head.Queues, head.Expired = nil, nil, nil, nil, nil, nil
	head.Prices, head.OddSets = s.Prices[:0], s.OddSets[:0]
	head.Part, head.Parts = listed, listed
	c := cutter{whole: s, head: head, parts: []Snapshot{head}, room: maxBytes - len(head.AppendJSON(nil))}
	if len(s.Withdrawn) > 0 {
		c.room -= len(`,"withdrawn":[]`)
	}
	if len(s.Queues) > 0 {
		c.room -= len(`,"queues":[]`)
	}
	if len(s.Expired) > 0 {
		c.room -= len(`,"expired":[]`)
	}
	cut(&c, func(s *Snapshot) *[]MatchedEdge { return &s.Edges }, (*MatchedEdge).appendJSON)
	cut(&c, func(s *Snapshot) *[]MatchedEdge { return &s.Added }, (*MatchedEdge).appendJSON)
	cut(&c, func(s *Snapshot) *[]MatchedEdge { return &s.Removed }, (*MatchedEdge).appendJSON)
	cut(&c, func(s *Snapshot) *[]int64 { return &s.Withdrawn }, appendSeq)
	cut(&c, func(s *Snapshot) *[]Queue { return &s.Queues }, (*Queue).appendJSON)
	cut(&c, func(s *Snapshot) *[]Expiry { return &s.Expired }, (*Expiry).appendJSON)
	cut(&c, func(s *Snapshot) *[]Price { return &s.Prices }, (*Price).appendJSON)
	cut(&c, func(s *Snapshot) *[]OddSet { return &s.OddSets }, (*OddSet).appendJSON)
	parts := c.parts

	values := make([][]byte, len(parts))
	var scratch []byte
	for i := range parts {
		parts[i].Part, parts[i].Parts = i+1, len(parts)
		scratch = parts[i].AppendJSON(scratch[:0])
		values[i] = append([]byte(nil), scratch...)
	}
	return values
}

// cutter shares the lists of a whole snapshot among copies of head, at most room bytes to each.
type cutter struct {
	whole      *Snapshot
	head       Snapshot
	parts      []Snapshot
	room, used int
}

func cut[T any](c *cutter, listOf func(*Snapshot) *[]T, appendItem func(*T, []byte) []byte) {
	var scratch []byte
	list, from := *listOf(c.whole), 0
	for i := range list {
		scratch = appendItem(&list[i], scratch[:0])
		size := len(scratch) + len(",")
		if c.used > 0 && c.used+size > c.room {
			c.parts, c.used, from = append(c.parts, c.head), 0, i
		}
		c.used += size
		*listOf(&c.parts[len(c.parts)-1]) = list[from : i+1]
	}
}

// Joiner puts the parts of snapshots together. Window ids may be interleaved.
// The zero value is ready to use.
type Joiner struct {
	unfinished map[string]*Snapshot
}

// Add takes the next record of a window id, and returns the whole snapshot,
// as part 1 of 1, once its last part has come. It skips the parts of a
// snapshot whose beginning it did not see.
func (j *Joiner) Add(part Snapshot) (whole Snapshot, ok bool) {
	id := part.WindowID
	sofar := j.unfinished[id]
	delete(j.unfinished, id)
	switch {
	case part.Parts <= 1:
		return part, true
	case part.Part == 1:
		first := part
		// Appending must not touch the caller's arrays.
		first.Edges, first.Added, first.Removed = slices.Clip(part.Edges), slices.Clip(part.Added), slices.Clip(part.Removed)
		first.Withdrawn, first.Queues, first.Expired = slices.Clip(part.Withdrawn), slices.Clip(part.Queues), slices.Clip(part.Expired)
		first.Prices, first.OddSets = slices.Clip(part.Prices), slices.Clip(part.OddSets)
		sofar = &first
	case sofar != nil && part.continues(sofar):
		sofar.Part++
		sofar.Edges, sofar.Added, sofar.Removed = append(sofar.Edges, part.Edges...), append(sofar.Added, part.Added...), append(sofar.Removed, part.Removed...)
		sofar.Withdrawn, sofar.Queues, sofar.Expired = append(sofar.Withdrawn, part.Withdrawn...), append(sofar.Queues, part.Queues...), append(sofar.Expired, part.Expired...)
		sofar.Prices, sofar.OddSets = append(sofar.Prices, part.Prices...), append(sofar.OddSets, part.OddSets...)
	default:
		return Snapshot{}, false
	}
	if sofar.Part == sofar.Parts {
		sofar.Part, sofar.Parts = 1, 1
		return *sofar, true
	}
	if j.unfinished == nil {
		j.unfinished = map[string]*Snapshot{}
	}
	j.unfinished[id] = sofar
	return Snapshot{}, false
}

func (s *Snapshot) continues(previous *Snapshot) bool {
	return s.Part == previous.Part+1 && s.Parts == previous.Parts &&
		s.Number == previous.Number && s.Early == previous.Early && s.Last == previous.Last
}
