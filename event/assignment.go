package event

import "strconv"

// Assignment is what a final pair has beyond its edge. A wait runs from a
// vertex's first edge to the end of the hop, in the window's unit: milliseconds, or records.
type Assignment struct {
	// ID is the same whenever the pair is read. No other assignment has it, unless the window id was reset.
	ID      string `json:"id"`
	UWaited int64  `json:"u_waited"`
	VWaited int64  `json:"v_waited"`
	// UReserve and VReserve are what each ticket could expect from waiting on. They are nil without --look-ahead.
	UReserve *float64 `json:"u_reserve,omitempty"`
	VReserve *float64 `json:"v_reserve,omitempty"`
}

// AssignmentID returns the ID of the assignment that a snapshot makes of an edge.
func AssignmentID(windowID string, snapshot, seq int64) string {
	return windowID + ":" + strconv.FormatInt(snapshot, 10) + ":" + strconv.FormatInt(seq, 10)
}

// Queue counts the vertices of one side.
type Queue struct {
	// Side is u or v in a bipartite graph, and otherwise empty.
	Side string `json:"side,omitempty"`
	// Waiting counts those that have room, and have neither left nor expired. Taken counts those with no room.
	Waiting int `json:"waiting"`
	Taken   int `json:"taken"`
	// Longest lists up to ten of the waiting, the longest wait first.
	Longest []Waiter `json:"longest"`
}

// Waiter is a vertex that waits.
type Waiter struct {
	Vertex string `json:"vertex"`
	Waited int64  `json:"waited"`
}

// Expiry is a vertex whose wait ran out before it was assigned.
type Expiry struct {
	Vertex string `json:"vertex"`
	// Side is u or v in a bipartite graph, and otherwise empty.
	Side string `json:"side,omitempty"`
	// Waited runs until a window after its last edge.
	Waited int64 `json:"waited"`
}

func (a *Assignment) appendJSON(b []byte) []byte {
	b = appendString(append(b, `{"id":`...), a.ID)
	b = appendInt(appendInt(b, `,"u_waited":`, a.UWaited), `,"v_waited":`, a.VWaited)
	if a.UReserve != nil {
		b = appendFloat(append(b, `,"u_reserve":`...), *a.UReserve)
	}
	if a.VReserve != nil {
		b = appendFloat(append(b, `,"v_reserve":`...), *a.VReserve)
	}
	return append(b, '}')
}

func (q *Queue) appendJSON(b []byte) []byte {
	b = append(b, '{')
	if q.Side != "" {
		b = append(appendString(append(b, `"side":`...), q.Side), ',')
	}
	b = appendInt(appendInt(b, `"waiting":`, q.Waiting), `,"taken":`, q.Taken)
	return append(appendList(append(b, `,"longest":`...), q.Longest, (*Waiter).appendJSON), '}')
}

func (w *Waiter) appendJSON(b []byte) []byte {
	return append(appendInt(appendString(append(b, `{"vertex":`...), w.Vertex), `,"waited":`, w.Waited), '}')
}

func (x *Expiry) appendJSON(b []byte) []byte {
	b = appendString(append(b, `{"vertex":`...), x.Vertex)
	if x.Side != "" {
		b = appendString(append(b, `,"side":`...), x.Side)
	}
	return append(appendInt(b, `,"waited":`, x.Waited), '}')
}
