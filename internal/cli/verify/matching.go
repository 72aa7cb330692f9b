package verify

import (
	"errors"
	"fmt"
	"slices"

	"github.com/slidematch/slidematch/event"
)

// checkMatching checks that a snapshot's edges are a matching of the window,
// and returns them as the file has them.
func (v *verifier) checkMatching(h *history, window []edge, s *event.Snapshot) ([]edge, error) {
	matching := make([]edge, len(s.Edges))
	seqsAt := map[int32][]int64{}
	for i, listed := range s.Edges {
		if i > 0 && listed.Seq <= s.Edges[i-1].Seq {
			return nil, fmt.Errorf("edge %d follows edge %d; each must be listed once, in order of seq", listed.Seq, s.Edges[i-1].Seq)
		}
		e, err := h.find(listed.Seq, window, s)
		if err == nil {
			err = h.compare(listed, e, s.Value != nil)
		}
		if err == nil && !v.matchable(e) {
			err = errors.New("cannot be matched: it is a self-loop (was --bipartite in force?), or its weight gains nothing")
		}
		if err != nil {
			return nil, fmt.Errorf("edge %d %w", listed.Seq, err)
		}
		for _, end := range e.ends {
			seqsAt[end] = append(seqsAt[end], e.seq)
			if room := v.capacity(h, end); len(seqsAt[end]) > room {
				return nil, fmt.Errorf("edges %v meet at the vertex %q, which has room for %d (were --capacity or --bipartite in force?)",
					seqsAt[end], h.vertices[end].name, room)
			}
		}
		matching[i] = e
	}
	if s.Size != len(matching) {
		return nil, fmt.Errorf("its size is %d, but it has %d edges", s.Size, len(matching))
	}
	return matching, nil
}

// capacity is what assignments have left of it.
func (v *verifier) capacity(h *history, end int32) int {
	whole := h.resized[end].capacityOr(v.capacities.Of(h.vertices[end].side, h.vertices[end].name))
	if h.ledger == nil {
		return whole
	}
	return max(whole-len(h.ledger.bookings[end]), 0)
}

// find returns an edge of the window. Its error continues a sentence about the edge.
func (h *history) find(seq int64, window []edge, s *event.Snapshot) (edge, error) {
	if seq < 1 || seq > int64(len(h.edges)) {
		return edge{}, fmt.Errorf("is not in the file, which has %d edges for this window id", len(h.edges))
	}
	at, found := h.search(window, seq)
	switch e := h.edges[h.places[seq-1]]; {
	case found:
		return window[at], nil
	case e.ends == nil:
		return edge{}, errors.New("is a removal in the file")
	case s.First <= seq && h.removedAt(e, s.Number, 0) <= s.Last:
		return edge{}, fmt.Errorf("was removed or replaced by record %d", h.removedAt(e, s.Number, 0))
	case at == 0:
		return edge{}, errors.New("has expired: it lies before the window")
	}
	return edge{}, errors.New("lies after the window")
}

func (h *history) search(window []edge, seq int64) (at int, found bool) {
	return slices.BinarySearchFunc(window, h.places[seq-1], func(e edge, place int) int { return e.place - place })
}

// compare checks a listed edge against the file's. Its error continues a sentence about the edge.
func (h *history) compare(listed event.MatchedEdge, e edge, withTags bool) error {
	names := listed.Vertices
	if names == nil {
		names = []string{listed.U, listed.V}
	}
	switch {
	case !slices.Equal(names, h.names(e)):
		return fmt.Errorf("joins %q, but in the file %q", names, h.names(e))
	case listed.W != e.w:
		return fmt.Errorf("has the weight %v, but in the file %v", listed.W, e.w)
	case listed.ID != e.id:
		return fmt.Errorf("has the id %q, but in the file %q", listed.ID, e.id)
	case (withTags || listed.Tags != nil) && !slices.Equal(listed.Tags, e.tags):
		return fmt.Errorf("has the tags %q, but in the file %q", listed.Tags, e.tags)
	}
	return nil
}
