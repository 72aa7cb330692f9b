package blossom

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestHeapPopsTheEarliestEvent(t *testing.T) {
	r, times := rand.New(rand.NewPCG(1, 0)), someFixed()
	var h heap
	var held []event
	for id := int32(0); id < 2000 || len(held) > 0; id++ {
		if id < 2000 && (len(held) == 0 || r.IntN(5) < 3) {
			e := event{pick(r, times), task{id: id}}
			h.push(e)
			held = append(held, e)
			continue
		}
		got := h.pop()
		i := slices.Index(held, got)
		if i < 0 || slices.ContainsFunc(held, func(e event) bool { return e.time.less(got.time) }) {
			t.Fatalf("popped %v, which is not the earliest of %v", got, held)
		}
		held = slices.Delete(held, i, i+1)
	}
	if len(h) > 0 {
		t.Errorf("%d events are left", len(h))
	}
}

func TestQueueServesTasksInOrderUntilTheDeadline(t *testing.T) {
	var q queue
	deadline := fixed{lo: 10}
	q.restart()
	times := []uint64{7, 0, 10, 3, 0, 12}
	for id, time := range times {
		q.add(fixed{lo: time}, task{id: int32(id)})
	}
	for _, want := range []int32{1, 4, 3, 0} {
		got, ok := q.next(deadline)
		if !ok || got.id != want || q.now.lo != times[want] {
			t.Fatalf("got task %d (%t) at %v, want %d at %d", got.id, ok, q.now, want, times[want])
		}
	}
	_, ok := q.next(deadline)
	if ok || q.now != deadline {
		t.Errorf("at %v, next reports %t; want the deadline and no task", q.now, ok)
	}
}
