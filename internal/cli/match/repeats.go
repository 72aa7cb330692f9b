package match

import (
	"github.com/slidematch/slidematch/event"
)

// mostSearched bounds the matched edges that are searched for a repeated pair, besides those of the last snapshot.
const mostSearched = 200_000

// repeatFinder passes snapshots on, and looks for two vertices that are matched to each other twice.
// Capacities allow that, but in a file it is mostly a row that was saved twice.
type repeatFinder struct {
	printer
	bipartite bool
	searched  int
	unread    *event.Snapshot
	found     *event.MatchedEdge
}

func (f *repeatFinder) Print(s *event.Snapshot) error {
	if len(s.Edges) > 0 {
		f.unread = s
	}
	if f.searched < mostSearched {
		f.search()
	}
	return f.printer.Print(s)
}

// search returns the first repeated pair that has been seen, or nil.
func (f *repeatFinder) search() *event.MatchedEdge {
	if f.unread == nil || f.found != nil {
		return f.found
	}
	edges := f.unread.Edges
	f.unread, f.searched = nil, f.searched+len(edges)
	seen := make(map[[2]string]bool, len(edges))
	for _, e := range edges {
		pair := [2]string{e.U, e.V}
		if !f.bipartite && e.V < e.U {
			pair = [2]string{e.V, e.U}
		}
		if seen[pair] && e.Vertices == nil {
			f.found = &e
			break
		}
		seen[pair] = true
	}
	return f.found
}
