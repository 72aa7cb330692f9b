package view

import (
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/slidematch/slidematch/event"
)

const (
	cardsOnPage = 12
	// rivalsOnCard and marksInPlot keep an answer small whatever the matching's size.
	rivalsOnCard = 3
	marksInPlot  = 2500
	partnersTold = 8
)

// detail is all that the page shows of one window id.
type detail struct {
	Revision int64          `json:"revision"`
	Snapshot event.Snapshot `json:"snapshot"`
	Share    *float64       `json:"share"`
	History  []point        `json:"history"`
	// Row is the window id's line in the list, as of this same snapshot.
	Row row `json:"row"`
	// At most one of these is set, and neither when the edges were let go to save memory.
	Matching *drawing      `json:"matching"`
	Dispatch *dispatchPage `json:"dispatch,omitempty"`
}

// drawing is the part of a matching that fits on the page.
type drawing struct {
	PreviousLast *int64 `json:"previous_last"`
	// Counts and Marks cover the whole matching, Marks with one edge in Stride.
	Counts map[change]int `json:"counts"`
	Marks  []mark         `json:"marks"`
	Stride int            `json:"stride"`

	// Vertex is set when the search is the whole name of a vertex.
	Vertex *vertexAnswer `json:"vertex"`
	Paging paging        `json:"paging"`
	Cards  []card        `json:"cards"`
}

type mark struct {
	Seq    int64   `json:"seq"`
	W      float64 `json:"w"`
	Change change  `json:"change"`
}

type shownEdge struct {
	mark
	Vertices []string `json:"vertices"`
	ID       string   `json:"id,omitempty"`
	Tags     []string `json:"tags,omitempty"`
	// Withdrawn is set if a record removed or replaced the edge.
	Withdrawn bool `json:"withdrawn,omitempty"`
}

// card is an edge with its rivals: the removed edges that have a vertex in
// common with an added one, or the other way round.
type card struct {
	Edge   shownEdge   `json:"edge"`
	Rivals []shownEdge `json:"rivals"`
}

type vertexAnswer struct {
	Name string `json:"name"`
	// Degree counts the vertex's matched edges, and Edges holds the heaviest.
	Degree int         `json:"degree"`
	Edges  []shownEdge `json:"edges"`
	// Prices has one for each side on which the name has a price. It is nil if the snapshot has none.
	Prices []event.Price `json:"prices"`
}

// selection says which edges get a card.
type selection struct {
	search string
	only   *change
	offset int
}

// The revisions that a page can ask for, beside that of a snapshot which it has paused on.
const (
	live = 0
	// newestPaused pauses on the newest snapshot, as does a revision that is no longer kept.
	newestPaused = -1
)

// look returns a window id's snapshot, and marks it as watched.
func (b *Board) look(id string, revision int64) (frame, bool) {
	b.mu.Lock()
	defer b.mu.Unlock()
	e, f := b.entries[id], b.frames.find(id, revision)
	if e == nil && f == nil {
		return frame{}, false
	}
	if f == nil {
		f = b.newest(e)
	}
	if e != nil {
		e.viewed = time.Now()
	}
	if revision != live && f.state == nil {
		f.state = sync.OnceValue(func() *reading { return b.states.get(id, toPause) })
		go f.state()
	}
	b.frames.trim(b.budget)
	return *f, true
}

func (b *Board) newest(e *entry) *frame {
	f := b.frames.find(e.head.WindowID, e.revision)
	if f == nil {
		f = &frame{used: time.Now(), matching: e.matching, detail: detail{
			Revision: e.revision, Snapshot: e.head, Share: provenShare(&e.head), History: slices.Clone(e.history), Row: e.row(),
		}}
		b.frames = append(b.frames, f)
	}
	return f
}

func (m *matching) draw(s selection) *drawing {
	d := &drawing{PreviousLast: m.previousLast, Cards: []card{}}
	d.Counts = map[change]int{kept: 0, added: 0, removed: 0}
	for _, c := range m.changes {
		d.Counts[c]++
	}
	d.Marks, d.Stride = m.sample()

	var found []int
	if name, whole := m.resolve(s.search); whole {
		found = m.filter(func(other string) bool { return other == name })
		d.Vertex = m.partners(name, found)
	} else {
		found = m.filter(containing(s.search))
	}
	if s.only != nil {
		found = slices.DeleteFunc(found, func(i int) bool { return m.changes[i] != *s.only })
	}
	found, d.Paging = cut(found, s.offset, cardsOnPage)
	for _, i := range found {
		d.Cards = append(d.Cards, card{Edge: m.show(i), Rivals: m.rivals(i)})
	}
	return d
}

// sample picks edges by a hash of seq, so that a mark stays from one snapshot to the next.
func (m *matching) sample() (marks []mark, stride int) {
	marks, stride = []mark{}, strideFor(len(m.changes), marksInPlot)
	for i, c := range m.changes {
		const goldenRatio = 0x9e3779b97f4a7c15
		if edge := m.edge(i); (uint64(edge.Seq)*goldenRatio>>32)%uint64(stride) == 0 {
			marks = append(marks, mark{Seq: edge.Seq, W: edge.W, Change: c})
		}
	}
	return marks, stride
}

// resolve looks among the vertices that have an edge or a price.
func (m *matching) resolve(search string) (name string, found bool) {
	if strings.TrimSpace(search) == "" {
		return "", false
	}
	return resolve(search, func(yield func(string) bool) {
		stops := func(name string) bool { return !yield(name) }
		for i := range m.changes {
			if hasVertex(m.edge(i), stops) {
				return
			}
		}
		_ = slices.ContainsFunc(m.prices, func(p event.Price) bool { return stops(p.Vertex) })
	})
}

// filter returns the edges with a vertex that fits, heaviest first.
func (m *matching) filter(fits func(name string) bool) []int {
	var found []int
	for _, i := range m.heaviestFirst() {
		if hasVertex(m.edge(int(i)), fits) {
			found = append(found, int(i))
		}
	}
	return found
}

func (m *matching) partners(name string, edges []int) *vertexAnswer {
	answer := &vertexAnswer{Name: name, Edges: []shownEdge{}, Prices: m.pricesOf(name)}
	for _, i := range edges {
		if m.changes[i] == removed {
			continue
		}
		answer.Degree++
		if answer.Degree <= partnersTold {
			answer.Edges = append(answer.Edges, m.show(i))
		}
	}
	return answer
}

func (m *matching) pricesOf(name string) []event.Price {
	prices := m.prices[:0:0]
	for _, price := range m.prices {
		if price.Vertex == name {
			prices = append(prices, price)
		}
	}
	return prices
}

func (m *matching) rivals(of int) []shownEdge {
	rivals := []shownEdge{}
	opposite, changed := map[change]change{added: removed, removed: added}[m.changes[of]]
	if !changed {
		return rivals
	}
	names := vertices(m.edge(of))
	inCommon := func(name string) bool { return slices.Contains(names, name) }
	for i := 0; i < len(m.changes) && len(rivals) < rivalsOnCard; i++ {
		if m.changes[i] == opposite && hasVertex(m.edge(i), inCommon) {
			rivals = append(rivals, m.show(i))
		}
	}
	return rivals
}

func (m *matching) show(i int) shownEdge {
	edge := m.edge(i)
	_, withdrawn := slices.BinarySearch(m.withdrawn, edge.Seq)
	return shownEdge{
		mark:     mark{Seq: edge.Seq, W: edge.W, Change: m.changes[i]},
		Vertices: vertices(edge), ID: edge.ID, Tags: edge.Tags, Withdrawn: withdrawn,
	}
}
