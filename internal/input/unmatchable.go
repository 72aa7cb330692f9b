package input

// Flaw says why an edge that is accepted can never be matched. It is a metric's label.
type Flaw string

// The flaws.
const (
	SelfLoop    Flaw = "self_loop"
	NotPositive Flaw = "weight_not_positive"
)

// Unmatchable returns an edge's flaw, or "". Under a goal any weight can be matched.
func (e *Edge) Unmatchable(bipartite, hasGoal bool) Flaw {
	switch {
	case e.Op != Add:
	case !bipartite && string(e.U) == string(e.V):
		return SelfLoop
	case !hasGoal && e.W <= 0:
		return NotPositive
	}
	return ""
}

// Advice names the flags under which such an edge could be matched.
func (f Flaw) Advice() string {
	if f == SelfLoop {
		return "if u and v name different kinds of thing, give --bipartite"
	}
	return "for costs, give --minimize; to make pairs whatever they weigh, --most-pairs"
}
