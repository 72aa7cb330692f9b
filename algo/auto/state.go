package auto

import (
	"math"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/algo/internal/auction"
	"github.com/slidematch/slidematch/algo/internal/blossom"
	"github.com/slidematch/slidematch/internal/wire"
)

// AppendBinary implements [algo.Matcher]. The turn comes after a 0, which no
// window starts at. It is left out when it is over.
func (m *Matcher) AppendBinary(b []byte) ([]byte, error) {
	if m.solver != nil || m.turn.left > 0 {
		b = wire.AppendCount(wire.AppendCount(append(b, 0), m.turn.left), m.turn.windows)
		b = wire.AppendBool(b, m.solver != nil)
	}
	b = wire.AppendCount(b, m.first)
	b = wire.AppendCount(b, m.untilTidy)
	b = m.starts.appendTo(b)
	if m.solver != nil {
		return m.solver.Append(b), nil
	}
	b = m.auction.Append(m.graph.Append(b))
	b = wire.AppendBool(b, m.folded != nil)
	if m.folded != nil {
		b = m.folded.appendTo(b)
	}
	return b, nil
}

// UnmarshalBinary implements [algo.Matcher].
func (m *Matcher) UnmarshalBinary(b []byte) error {
	r := wire.NewReader(b)
	loaded, solving := Matcher{options: m.options, first: int64(r.Uint())}, false
	if loaded.first == 0 {
		loaded.turn = turn{left: r.Index(math.MaxInt), windows: r.Index(mostWindows + 1)}
		solving, loaded.first = r.Bool(), int64(r.Uint())
	}
	loaded.untilTidy, loaded.starts = int(r.Uint()), readStarts(r)
	switch {
	case solving:
		loaded.solver = blossom.Load(r, m.options.solver())
	case m.options.solverOnly():
		r.Fail("it was saved for another goal, or without edits")
	default:
		loaded.graph = auction.LoadGraph(r)
		loaded.graph.Options = m.options.auction()
		loaded.auction = auction.Load(r, loaded.graph, m.options.Capacities, nil)
		if r.Bool() {
			loaded.folded = readFolded(r, loaded.graph, m.options)
		}
	}
	if err := r.Close(); err != nil {
		return err
	}
	*m = loaded
	return nil
}

func (f *folded) appendTo(b []byte) []byte {
	b = wire.AppendCount(b, f.through)
	b = wire.AppendCount(b, len(f.segments))
	for _, s := range f.segments {
		b = wire.AppendCount(b, s.first)
		b = wire.AppendCount(b, len(s.floors))
		var previous algo.Vertex
		for _, floor := range s.floors {
			b = wire.AppendFloat(wire.AppendCount(b, floor.vertex-previous), floor.price)
			previous = floor.vertex
		}
	}
	b = wire.AppendCount(f.certifier.Append(b), len(f.guard.pinned))
	var previous int64
	for _, pos := range f.guard.pinned {
		b = wire.AppendCount(b, pos-previous)
		previous = pos
	}
	return f.guard.bank.Append(b)
}

func readFolded(r *wire.Reader, g *auction.Graph, options Options) *folded {
	f := &folded{graph: g, capacities: options.Capacities, through: int64(r.Uint()), segments: make([]segment, r.Len())}
	for i := range f.segments {
		f.segments[i] = segment{first: int64(r.Uint()), floors: make([]floor, r.Len())}
		vertex := 0
		for at := range f.segments[i].floors {
			vertex += r.Index(g.Vertices() - vertex)
			f.segments[i].floors[at] = floor{algo.Vertex(vertex), r.Float()}
		}
	}
	if len(f.segments) == 0 {
		r.Fail("folded edges have no segment")
	}
	if r.Err() != nil {
		return nil
	}
	f.count = g.Search(f.through + 1)
	f.certifier = auction.Load(r, g, options.Capacities, f.highestFloors())
	f.guard = newGuard(options)
	var pos int64
	for range r.Len() {
		pos += int64(r.Uint())
		f.guard.pinned = append(f.guard.pinned, pos)
	}
	f.guard.bank.Read(r)
	return f
}
