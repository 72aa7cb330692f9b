package input

// Capacity is a row of the capacities file.
type Capacity struct {
	// Side is "u" or "v", or "" for both.
	Side, Vertex string
	// Edges is how many matched edges the vertex may have.
	Edges int
	Line  int64
}
