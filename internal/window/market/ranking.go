package market

import (
	"cmp"
	"container/heap"
	"slices"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/internal/window/order"
)

// ranking is a heap of some vertices, the earliest on top. The zero value is empty.
type ranking struct {
	items []ranked
	// places has each vertex's index in items plus one, or 0. It may be shorter than the names.
	places []int32
	// names, unless nil, orders those of equal time. Otherwise their numbers do.
	names *names
}

type ranked struct {
	time   int64
	vertex algo.Vertex
}

func (r *ranking) compare(a, b ranked) int {
	switch {
	case a.time != b.time:
		return cmp.Compare(a.time, b.time)
	case r.names != nil:
		return cmp.Compare(r.names.of(a.vertex), r.names.of(b.vertex))
	}
	return cmp.Compare(a.vertex, b.vertex)
}

func (r *ranking) Len() int           { return len(r.items) }
func (r *ranking) Less(i, j int) bool { return r.compare(r.items[i], r.items[j]) < 0 }

func (r *ranking) Swap(i, j int) {
	r.items[i], r.items[j] = r.items[j], r.items[i]
	r.places[r.items[i].vertex], r.places[r.items[j].vertex] = int32(i+1), int32(j+1)
}

// Push and Pop only complete [heap.Interface]. Passing items through them would allocate.
func (*ranking) Push(any) {}
func (*ranking) Pop() any { return nil }

// set gives a vertex its time, or takes it out if that is [order.Never].
func (r *ranking) set(v algo.Vertex, time int64) {
	at := -1
	if int(v) < len(r.places) {
		at = int(r.places[v]) - 1
	}
	switch {
	case at < 0 && time == order.Never, at >= 0 && r.items[at].time == time:
		return
	case at < 0:
		r.places = append(r.places, make([]int32, max(int(v)+1-len(r.places), 0))...)
		at, r.items = len(r.items), append(r.items, ranked{time, v})
		r.places[v] = int32(at + 1)
	case time == order.Never:
		last := len(r.items) - 1
		r.Swap(at, last)
		r.items, r.places[v] = r.items[:last], 0
	default:
		r.items[at].time = time
	}
	if at < len(r.items) {
		heap.Fix(r, at)
	}
}

// earliest returns the first time, or [order.Never].
func (r *ranking) earliest() int64 {
	if len(r.items) == 0 {
		return order.Never
	}
	return r.items[0].time
}

// takeThrough takes out the vertices up to a time.
func (r *ranking) takeThrough(time int64) (taken []algo.Vertex) {
	for len(r.items) > 0 && r.items[0].time <= time {
		taken = append(taken, r.items[0].vertex)
		r.set(r.items[0].vertex, order.Never)
	}
	return taken
}

// first returns up to so many items in order, and looks only at those and their children.
func (r *ranking) first(count int) (items []ranked) {
	var frontier []int
	if len(r.items) > 0 {
		frontier = []int{0}
	}
	for len(items) < count && len(frontier) > 0 {
		next := slices.MinFunc(frontier, func(i, j int) int { return r.compare(r.items[i], r.items[j]) })
		items, frontier = append(items, r.items[next]), slices.DeleteFunc(frontier, func(i int) bool { return i == next })
		for child := 2*next + 1; child < min(2*next+3, len(r.items)); child++ {
			frontier = append(frontier, child)
		}
	}
	return items
}

// trim gives back the memory of the vertices from end on, none of which it has.
func (r *ranking) trim(end int) {
	r.items, r.places = shrunk(r.items), shrunk(r.places[:min(end, len(r.places))])
}
