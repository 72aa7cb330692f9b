package instances

import (
	"math"
	"slices"

	"github.com/slidematch/slidematch/algo"
)

// QueueLimit is how many stacked edges one vertex may have: Ghaffari and
// Wajc's β. An evicted edge has at most 2ε/rank of the reduced weight of the
// edge that evicts it, so evictions cost a factor 1+4ε in all.
func QueueLimit(epsilon float64, rank int) int {
	forGraphs := math.Floor(3*math.Log(1/epsilon)/epsilon) + 1
	return int(forGraphs + math.Ceil(math.Log(float64(rank)/2)/math.Log1p(epsilon)))
}

// Stack holds kept edges, oldest first, as entries of any type that leads to an edge.
//
// The papers evict a vertex's oldest edge as soon as its queue overflows. Trim
// replays that rule over the stack and ends with the same edges whenever it is
// called, so a push is only an append and no queue need be stored.
type Stack[T any] struct {
	Entries []T
	trimmed int // entries after the last trim
	room    int // pushes since then that can overflow no queue
}

// Push adds an entry and reports whether Trim is due. Trimming only then
// takes constant time for each push.
func (s *Stack[T]) Push(entry T, vertices int) (due bool) {
	s.Entries = append(withRoom(s.Entries), entry)
	return len(s.Entries) > 2*s.trimmed+vertices
}

// withRoom doubles a full slice. Growing by a quarter, as append does, would
// copy each entry five times.
func withRoom[T any](s []T) []T {
	if len(s) < cap(s) {
		return s
	}
	return slices.Grow(s, len(s)+1)
}

// Trim evicts edges until no vertex has more than limit, and reports each to evicted.
func (s *Stack[T]) Trim(limit int, edge func(T) algo.Edge, evicted func(T)) {
	if len(s.Entries)-s.trimmed <= s.room {
		return
	}
	var degree []int32
	var highest int32
	for _, entry := range s.Entries {
		for v := range edge(entry).Vertices() {
			degree = Reach(degree, v)
			degree[v]++
			highest = max(highest, degree[v])
		}
	}
	if int(highest) > limit {
		s.evict(limit, degree, edge, evicted)
	}
	s.trimmed, s.room = len(s.Entries), max(limit-int(highest), 0)
}

// evict runs the queues of the vertices whose degree is over the limit.
func (s *Stack[T]) evict(limit int, degree []int32, edge func(T) algo.Edge, evicted func(T)) {
	queue := make([][]int32, len(degree)) // indexes of entries, some of them gone
	length := make([]int, len(degree))    // how many of them are not
	gone := make([]bool, len(s.Entries))
	for i, entry := range s.Entries {
		for v := range edge(entry).Vertices() {
			length[v]++
			if int(degree[v]) > limit {
				queue[v] = append(queue[v], int32(i))
			}
		}
		for v := range edge(entry).Vertices() {
			for ; length[v] > limit; queue[v] = queue[v][1:] {
				if oldest := queue[v][0]; !gone[oldest] {
					gone[oldest] = true
					leave(length, edge(s.Entries[oldest]))
				}
			}
		}
	}
	stay := s.Entries[:0]
	for i, entry := range s.Entries {
		if gone[i] {
			evicted(entry)
		} else {
			stay = append(stay, entry)
		}
	}
	clear(s.Entries[len(stay):])
	s.Entries = stay
}

func leave(length []int, e algo.Edge) {
	for v := range e.Vertices() {
		length[v]--
	}
}

// Unwind takes edges newest first, each whose vertices are all still free.
func Unwind[T any](stack []T, edge func(T) algo.Edge) []algo.Edge {
	var matching []algo.Edge
	var taken []bool
	for _, entry := range slices.Backward(stack) {
		e, free := edge(entry), true
		for v := range e.Vertices() {
			taken = Reach(taken, v)
			free = free && !taken[v]
		}
		if !free {
			continue
		}
		for v := range e.Vertices() {
			taken[v] = true
		}
		matching = append(withRoom(matching), e)
	}
	slices.Reverse(matching)
	return matching
}

// Itself is the edge function of a stack whose entries are edges.
func Itself(e algo.Edge) algo.Edge { return e }
