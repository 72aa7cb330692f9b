package view

import (
	"slices"
	"strings"
	"unsafe"

	"github.com/slidematch/slidematch/event"
)

const (
	// earlierKept is how many assignments of earlier snapshots are kept, beside those of the newest.
	earlierKept       = 300
	assignmentsOnPage = 14
)

// dispatch is a window id's latest assignments, the newest first, and who was left. It never changes once made.
type dispatch struct {
	assignments []assignment
	queues      []event.Queue
}

type assignment struct {
	event.MatchedEdge
	Snapshot int64  `json:"snapshot"`
	End      *int64 `json:"end,omitempty"`
}

// pulse is what the history keeps of a snapshot of assignments.
type pulse struct {
	Assigned int `json:"assigned"`
	// Waiting is by side.
	Waiting [2]int `json:"waiting"`
}

func pulseOf(snapshot *event.Snapshot) *pulse {
	if !snapshot.Assign {
		return nil
	}
	p := &pulse{Assigned: snapshot.Size}
	for side, queue := range snapshot.Queues[:min(len(snapshot.Queues), len(p.Waiting))] {
		p.Waiting[side] = queue.Waiting
	}
	return p
}

func newDispatch(snapshot *event.Snapshot, previous *matching) *matching {
	var earlier []assignment
	// A number that does not rise means that the window id began again.
	if previous != nil && previous.dispatch != nil {
		if all := previous.dispatch.assignments; len(all) > 0 && all[0].Snapshot < snapshot.Number {
			earlier = all[:min(len(all), earlierKept)]
		}
	}
	d := &dispatch{assignments: make([]assignment, 0, len(snapshot.Edges)+len(earlier)), queues: snapshot.Queues}
	for _, edge := range snapshot.Edges {
		d.assignments = append(d.assignments, assignment{edge, snapshot.Number, snapshot.End})
	}
	d.assignments = append(d.assignments, earlier...)
	return &matching{dispatch: d, bytes: matchingOverhead + d.bytes()}
}

func (d *dispatch) bytes() int {
	n := cap(d.assignments) * int(unsafe.Sizeof(assignment{}))
	for i := range d.assignments {
		edge := &d.assignments[i].MatchedEdge
		n += textBytes(edge)
		if edge.Assignment != nil {
			n += int(unsafe.Sizeof(*edge.Assignment)) + len(edge.Assignment.ID) + stringRounding
		}
	}
	for _, queue := range d.queues {
		for _, waiter := range queue.Longest {
			n += int(unsafe.Sizeof(waiter)) + len(waiter.Vertex) + stringRounding
		}
	}
	return n
}

// dispatchPage is the part of a dispatch that fits on the page.
type dispatchPage struct {
	// Name is set when the search is the whole name of a vertex.
	Name        *string       `json:"name"`
	Queues      []event.Queue `json:"queues"`
	Paging      paging        `json:"paging"`
	Assignments []assignment  `json:"assignments"`
}

func (d *dispatch) page(s selection) *dispatchPage {
	page, found := &dispatchPage{Queues: append([]event.Queue{}, d.queues...)}, d.assignments
	if strings.TrimSpace(s.search) != "" {
		fits := containing(s.search)
		if name, whole := resolve(s.search, d.names); whole {
			page.Name, fits = &name, func(other string) bool { return other == name }
		}
		found = d.filter(fits)
	}
	page.Assignments, page.Paging = cut(found, s.offset, assignmentsOnPage)
	return page
}

// names yields those of the assignments and of the longest waits.
func (d *dispatch) names(yield func(string) bool) {
	for i := range d.assignments {
		if a := &d.assignments[i]; !yield(a.U) || !yield(a.V) {
			return
		}
	}
	for _, queue := range d.queues {
		for _, waiter := range queue.Longest {
			if !yield(waiter.Vertex) {
				return
			}
		}
	}
}

func (d *dispatch) filter(fits func(name string) bool) []assignment {
	return slices.DeleteFunc(slices.Clone(d.assignments), func(a assignment) bool { return !hasVertex(&a.MatchedEdge, fits) })
}
