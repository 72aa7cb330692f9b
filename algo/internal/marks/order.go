package marks

import "fmt"

// Order serves an algorithm that holds its window, and so needs positions only to expire edges.
type Order struct {
	last int64
	// seen is set by the first edge, and broken by one whose position is below the last.
	seen, broken bool
}

// Arrive notes the next edge's position.
func (o *Order) Arrive(pos int64) {
	o.broken = o.broken || o.seen && pos < o.last
	o.last, o.seen = pos, true
}

// Require panics if the edges before first are not the oldest ones.
func (o *Order) Require(first int64) {
	if o.broken {
		panic(fmt.Sprintf("slidematch: Expire(%d) needs edges whose Pos rises from each to the next", first))
	}
}
