package market

import "github.com/slidematch/slidematch/algo"

const pageSize = 1 << 12

// paged has a value for each vertex below its length. Unlike a slice, it grows without copying all that it has.
type paged[T any] struct {
	// All pages but the last are full.
	pages  [][]T
	length algo.Vertex
}

func (p *paged[T]) at(v algo.Vertex) *T { return &p.pages[uint32(v)/pageSize][uint32(v)%pageSize] }

// reach gives a vertex a value, and those before it.
func (p *paged[T]) reach(v algo.Vertex) *T {
	for ; p.length <= v; p.length++ {
		if p.length%pageSize == 0 { // the first page starts small, since most windows are
			p.pages = append(p.pages, make([]T, 0, min(p.length, pageSize)))
		}
		var zero T
		last := &p.pages[len(p.pages)-1]
		*last = append(*last, zero)
	}
	return p.at(v)
}

// truncate gives back the memory of the vertices from a length on.
func (p *paged[T]) truncate(length algo.Vertex) {
	count := (length + pageSize - 1) / pageSize
	clear(p.pages[count:])
	p.pages, p.length = p.pages[:count], length
	if rest := length % pageSize; rest > 0 {
		p.pages[count-1] = shrunk(p.pages[count-1][:rest])
	}
}
