package blossom

// task is a step of a search. Its kind says what the id is.
type task struct {
	id   int32
	kind taskKind
}

type taskKind int32

const (
	acceptOffer   taskKind = iota // of a vertex
	followArc                     // that turns tight
	expandBlossom                 // by slot
	tendTree                      // of a forest
)

// event is a task that is due at a time.
type event struct {
	time fixed
	task
}

// heap is a binary heap with the earliest event at index 0. container/heap
// would box every event in the innermost loops.
type heap []event

func (h *heap) push(e event) {
	events := append(*h, e)
	i := len(events) - 1
	for i > 0 && e.time.less(events[(i-1)/2].time) {
		events[i] = events[(i-1)/2]
		i = (i - 1) / 2
	}
	events[i] = e
	*h = events
}

func (h *heap) pop() event {
	events := *h
	first, size := events[0], len(events)-1
	moved, i := events[size], 0
	for child := 1; child < size; child = 2*i + 1 {
		if child+1 < size && events[child+1].time.less(events[child].time) {
			child++
		}
		if !events[child].time.less(moved.time) {
			break
		}
		events[i], i = events[child], child
	}
	events[i] = moved
	*h = events[:size]
	return first
}

// queue orders the events of one search. Time is how far the duals have
// moved since the search began.
type queue struct {
	now   fixed
	later heap
	// due holds the events of this instant. They go first in, first out,
	// which keeps paths short where many weights are equal.
	due    []task
	served int
}

func (q *queue) restart() {
	q.now, q.served = zero, 0
	q.later, q.due = q.later[:0], q.due[:0]
}

func (q *queue) add(time fixed, t task) {
	if time == q.now {
		q.due = append(q.due, t)
	} else {
		q.later.push(event{time, t})
	}
}

// next moves time on to the next event, or else to the deadline.
func (q *queue) next(deadline fixed) (t task, ok bool) {
	if q.served < len(q.due) && q.now != deadline {
		q.served++
		return q.due[q.served-1], true
	}
	if len(q.later) == 0 || !q.later[0].time.less(deadline) {
		q.now = deadline
		return task{}, false
	}
	e := q.later.pop()
	q.now, q.due, q.served = e.time, q.due[:0], 0
	return e.task, true
}
