package conformance

import (
	"cmp"
	"math/rand/v2"
	"slices"

	"github.com/slidematch/slidematch/algo"
)

// Span is the window of one snapshot, by position. It is empty if Last is below First.
type Span struct{ First, Last int64 }

// Of returns the edges that lie in the span.
func (s Span) Of(edges []algo.Edge) []algo.Edge {
	byPos := func(e algo.Edge, pos int64) int { return cmp.Compare(e.Pos, pos) }
	from, _ := slices.BinarySearchFunc(edges, s.First, byPos)
	to, _ := slices.BinarySearchFunc(edges, s.Last+1, byPos)
	return edges[from:to]
}

// CountSpans returns the snapshots of a count window over positions up to last.
func CountSpans(last, window, hop int64) []Span {
	var spans []Span
	for end := hop; end < last+hop; end += hop {
		spans = append(spans, Span{max(1, end-window+1), min(end, last)})
	}
	return spans
}

// TimeSpans returns the snapshots of a window of so many hops, each of which
// holds from none to most positions, as in a time window.
func TimeSpans(seed uint64, last int64, hops int, most int64) []Span {
	random := rand.New(rand.NewPCG(seed, 1))
	ends := make([]int64, hops)
	var spans []Span
	for end := int64(0); end < last; {
		if random.IntN(3) > 0 {
			end = min(last, end+1+random.Int64N(most))
		}
		spans = append(spans, Span{ends[len(ends)-hops] + 1, end})
		ends = append(ends, end)
	}
	return spans
}

// Driver slides a window over a stream, as the service does.
type Driver struct {
	// Matcher may be replaced by Between.
	Matcher algo.Matcher
	// Between, if set, is called after every call to the matcher.
	Between func()
	// Rename, if set, changes each edge just before it is added.
	Rename func(algo.Edge) algo.Edge
}

// Slide feeds the edges and hands over the result of each span.
func (d *Driver) Slide(edges []algo.Edge, spans []Span, visit func(Span, algo.Result)) {
	unmarked, marked := spans, int64(1)
	markUpTo := func(pos int64) {
		for ; len(unmarked) > 0 && unmarked[0].First <= pos; unmarked = unmarked[1:] {
			if first := unmarked[0].First; first > marked {
				d.Matcher.MarkStart(first)
				d.between()
				marked = first
			}
		}
	}
	for _, span := range spans {
		markUpTo(span.First)
		if span.First > 1 {
			d.Matcher.Expire(span.First)
			d.between()
		}
		for ; len(edges) > 0 && edges[0].Pos <= span.Last; edges = edges[1:] {
			markUpTo(edges[0].Pos)
			d.add(edges[0])
		}
		if settler, ok := d.Matcher.(algo.Settler); ok {
			settler.Settle()
			d.between()
		}
		visit(span, d.Matcher.Match())
	}
}

func (d *Driver) add(e algo.Edge) {
	if d.Rename != nil {
		e = d.Rename(e)
	}
	d.Matcher.Add(e)
	d.between()
}

func (d *Driver) between() {
	if d.Between != nil {
		d.Between()
	}
}

// Slide is [Driver.Slide] with no hooks.
func Slide(m algo.Matcher, edges []algo.Edge, spans []Span, visit func(Span, algo.Result)) {
	(&Driver{Matcher: m}).Slide(edges, spans, visit)
}
