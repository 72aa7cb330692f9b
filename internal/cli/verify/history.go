package verify

import (
	"cmp"
	"errors"
	"io"
	"math"
	"slices"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/event"
	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/window/capacity"
)

// history is all that is known of one window id.
type history struct {
	// edges has every record that takes a seq: by slice of time, if the window
	// goes by time, and then by seq.
	edges []edge
	// places gives, by seq − 1, the index in edges.
	places   []int
	vertices []vertex
	numbers  map[vertex]int32
	clock    clock
	// removals lists, in order of seq, the records that remove or replace each target.
	removals map[target][]removal
	// Under --order time, dated has those with a time in its place, and seen has where each such record was placed.
	dated map[target][]datedRemoval
	seen  map[content]int64

	// resizes has the capacity records in the order of their turns, and resized those that decide in the hop at hand.
	resizes []*edge
	resized map[int32]*edge

	// ledger is nil unless edges are assigned.
	ledger *ledger
	// tickets is nil unless the records are tickets.
	tickets *ticketHistory

	// base is the last snapshot that was not early.
	base             *event.Snapshot
	latest           int64
	checked, dropped bool
}

type vertex struct {
	side capacity.Side
	name string
}

type edge struct {
	seq int64
	// place is the index in history.edges.
	place int
	time  int64
	// from is the number of the first snapshot of a time window that it can show in.
	from int64
	// turn is the slice of time in which it takes effect: its own or, if it is late, the clock's.
	turn int64
	// open is the first hop that is still to close once it has come.
	open int64
	// ends are indexes in history.vertices. A removal has none.
	ends []int32
	// own is the record's own time, if that decides among others.
	own *int64
	// A release has release, a leave has its vertex in leaves, and a clear has clears.
	release *release
	resize  *resize
	leaves  []int32
	clears  bool
	// ticket is nil unless the record is one. Its id is then the only end.
	ticket *ticketFields
	w      float64
	id     string
	tags   []string
}

// readEdges files the edges under their window ids. If no window id is given
// for those that name none, they are the snapshots' own.
func (v *verifier) readEdges(file Edges, snapshotID string, hyperedges bool) error {
	const defaultID = "default"
	anyNamed := false
	for in := new(input.Edge); ; {
		err := file.Next(in)
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
			return err
		}
		anyNamed = anyNamed || in.WindowID != nil
		id := cmp.Or(string(in.WindowID), v.WindowID, defaultID)
		if v.histories[id] == nil {
			v.histories[id] = &history{numbers: map[vertex]int32{}, removals: map[target][]removal{}, dated: map[target][]datedRemoval{}, seen: map[content]int64{}}
			if v.rule != nil {
				v.histories[id].tickets = new(ticketHistory)
			}
		}
		refusal := in.CheckAssignment(cmp.Or(string(in.WindowID), v.WindowID, snapshotID))
		if refusal == nil {
			refusal = v.accept(v.histories[id], in, hyperedges)
		}
		if refusal != nil {
			if err := file.Reject(refusal); err != nil {
				return err
			}
		}
	}
	for _, h := range v.histories {
		h.arrange(&v.extent)
	}
	if !anyNamed && v.WindowID == "" {
		v.histories = map[string]*history{snapshotID: v.histories[defaultID]}
	}
	return nil
}

// accept gives an edge its seq, unless a window would have refused it.
func (v *verifier) accept(h *history, in *input.Edge, hyperedges bool) *input.Refusal {
	fields, refusal := v.readTicket(in)
	switch timed := v.extent.Timed; {
	case refusal != nil:
		return refusal
	case h.repeats(in, &v.extent):
		return nil
	case in.Op == input.Release && !v.Assign:
		return input.RefuseRemoval(in.Op)
	case len(in.More) > 0 && !hyperedges:
		return &input.Refusal{Reason: "hyperedge", Detail: "the snapshots' algorithm does not support hyperedges"}
	case math.IsInf(in.W, 1) && !v.goal.Minimizes():
		return in.RefuseInfinite()
	case timed && (!in.HasTime && !in.Op.Removes() || max(in.Time, -in.Time) > farthestTime):
		return &input.Refusal{Reason: "no_time", Detail: "the edge has no time that a time window can use; check --time-field"}
	case timed && in.Op == input.Add && h.clock.refuses(in.Time, &v.extent):
		return &input.Refusal{Reason: "late", Detail: "the edge is late; give the --grace and --late that the snapshots were made with"}
	case in.Op == input.Tick:
		h.clock.tick(in.Time)
		return nil
	}

	e := edge{seq: int64(len(h.edges) + 1), w: in.W, ticket: fields}
	if v.extent.Timed {
		e.time, e.from, e.turn = h.date(in, &v.extent)
		e.open = h.clock.due(&v.extent)
	}
	if v.OrdersByTime() && in.HasTime {
		e.own, h.seen[contentOf(in)] = new(in.Time), e.time
	}
	v.describe(h, in, &e)
	h.edges = append(h.edges, e)
	return nil
}

// describe fills in what a record names, and notes what it removes.
func (v *verifier) describe(h *history, in *input.Edge, e *edge) {
	var ends []int32
	for i, name := range append([][]byte{in.U, in.V}, in.More...) {
		side := capacity.U
		if v.Bipartite && i > 0 && v.rule == nil {
			side = capacity.V
		}
		if len(name) > 0 {
			ends = append(ends, h.number(vertex{side, string(name)}))
		}
	}
	switch e.clears = in.Op == input.Clear; in.Op {
	case input.Release:
		e.release = &release{ends: ends}
		if named, ok := input.ParseAssignment(string(in.ID)); ok {
			e.release.assignment = &named
		}
		return
	case input.Resize:
		e.resize = &resize{ends[0], int(in.W)}
		return
	case input.Add:
		e.ends = ends
		if !v.Removes() && v.capacities.Bars(in, v.Bipartite) {
			e.w = v.worthless()
		}
	case input.Leave:
		e.leaves = ends
	}
	e.id = string(in.ID)
	if v.Removes() && v.rule == nil {
		v.noteRemovals(h, in.Op, e, ends)
	}
	for _, tag := range in.Tags {
		e.tags = append(e.tags, string(tag))
	}
}

// worthless returns the weight of an edge that can never be matched.
func (v *verifier) worthless() float64 {
	if v.goal.Aim == algo.GreatestWeight {
		return 0
	}
	return math.Inf(1)
}

// date returns the time by which a record is in a window, the first snapshot that it can show in, and its turn.
func (h *history) date(in *input.Edge, x *extent) (at, from, turn int64) {
	at, turn = in.Time, x.sliceOf(in.Time)
	switch present := h.clock.present(x); {
	case !in.HasTime:
		at, turn = present, x.sliceOf(present)
	case h.clock.late(at, x) && in.Op == input.Add:
		turn = x.sliceOf(present)
	case h.clock.late(at, x):
		at, turn = x.sliceOf(present), x.sliceOf(present)
	}
	from = max(x.firstToHold(at), h.clock.due(x))
	if in.HasTime {
		h.clock.observe(in.Time, x)
	}
	return at, from, turn
}

func (h *history) number(v vertex) int32 {
	n, known := h.numbers[v]
	if !known {
		n = int32(len(h.vertices))
		h.numbers[v], h.vertices = n, append(h.vertices, v)
	}
	return n
}

// lookUp finds a vertex that a snapshot names.
func (h *history) lookUp(side, name string) (int32, bool) {
	v := vertex{side: capacity.U, name: name}
	if side == "v" {
		v.side = capacity.V
	}
	n, known := h.numbers[v]
	return n, known
}

func (h *history) arrange(x *extent) {
	if x.Timed {
		slices.SortFunc(h.edges, func(a, b edge) int {
			return cmp.Or(cmp.Compare(x.sliceOf(a.time), x.sliceOf(b.time)), cmp.Compare(a.seq, b.seq))
		})
	}
	h.arrangeRemovals()
	h.places = make([]int, len(h.edges))
	for i := range h.edges {
		h.edges[i].place, h.places[h.edges[i].seq-1] = i, i
	}
	h.arrangeResizes()
}

func (h *history) names(e edge) []string {
	names := make([]string, len(e.ends))
	for i, end := range e.ends {
		names[i] = h.vertices[end].name
	}
	return names
}
