package market

import (
	"cmp"
	"math"
	"slices"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/internal/window/order"
)

// Inquiry answers questions about a market's open hop. The market takes no more records.
type Inquiry interface {
	// Profiles describes every vertex, by its number.
	Profiles() []Profile
	// Solve returns the matching of a settled market, with seqs for positions, and with prices if the solver has them.
	Solve() algo.Result
	// Options yields the pairs that a vertex could be thought to make. It follows Solve, and so does Loss.
	Options(v algo.Vertex, yield func(Option))
	// Loss is for an option that has no obstacle.
	Loss(v algo.Vertex, o Option) Loss
}

// Loss is what the best matching with some pair lacks of the best of all.
type Loss struct {
	algo.Price
	// AtLeast is set if it may be more, and Short if the market's own matching is not the best.
	AtLeast, Short bool
}

// Profile is where a vertex stands. Times are in the window's unit.
type Profile struct {
	// Name is empty for a number that is not in use. Side is u or v, or empty if there are no sides.
	Name, Side string
	// Present is set if it has a record in the window, and Pending if it has one whose time has not come.
	Present, Pending bool
	// Since and Expires are [order.Never] where they do not apply.
	Since, Expires int64
	// Room is its capacity, less its bookings.
	Room     int
	Bookings []Booked
	// Place is that of a ticket, along the axes of the rule.
	Place  [2]float64
	Placed bool
}

// Booked is an assignment that takes up a vertex's room.
type Booked struct {
	Partner algo.Vertex
	// Made is the end of its hop. Seq is that of its pair, or 0 if the state has not kept these.
	Made, Seq int64
}

func listBookings(bookings []booking) (list []Booked) {
	for _, one := range bookings {
		list = append(list, Booked{one.partner, one.key.made, one.key.seq})
	}
	return list
}

// Obstacle is what keeps a pair out of a hop's problem.
type Obstacle uint8

// The obstacles. The first that holds is the one that is named.
const (
	NoObstacle Obstacle = iota
	// Disallowed is for a pair of which --when is false, and Unscored for one whose rule fails.
	Disallowed
	Unscored
	// Gainless is for a weight that the goal does not admit.
	Gainless
	// Barred is for two tickets whose assignment stands, or was undone.
	Barred
	// Full is for another vertex that has no room.
	Full
	// Reserved is for a pair that gains no more than the reserves of its tickets.
	Reserved
)

// Option is a pair, as one of its vertices sees it.
type Option struct {
	Other algo.Vertex
	// W is NaN if the rule gives none.
	W        float64
	Obstacle Obstacle
	// Under --look-ahead, a pair gains its Surplus above the Reserves of its tickets.
	Surplus, Reserves float64
	// pos is that of an edge.
	pos int64
}

// shortfall returns how much less one matching gains than another. What is mere rounding beside the weight w counts as 0.
func shortfall(goal algo.Goal, best, forced []algo.Edge, w float64) algo.Price {
	// The two have most pairs in common, so the sum carries its rounding errors along, as Neumaier's does.
	var sum, carried float64
	add := func(x float64) {
		next := sum + x
		if math.Abs(sum) >= math.Abs(x) {
			carried += (sum - next) + x
		} else {
			carried += (x - next) + sum
		}
		sum = next
	}
	for _, e := range best {
		add(goal.Gain(e.W))
	}
	for _, e := range forced {
		add(-goal.Gain(e.W))
	}
	loss := algo.Price{Gain: sum + carried}
	// Weights that tie as decimals differ in their last bits.
	if math.Abs(loss.Gain) <= 1e-13*math.Abs(w) {
		loss.Gain = 0
	}
	if goal.CountsPairs() {
		loss.Pairs = float64(len(best) - len(forced))
	}
	return loss
}

func absent(n *names, v algo.Vertex) Profile {
	return Profile{Name: n.of(v), Since: order.Never, Expires: order.Never}
}

func byPosition(a, b algo.Edge) int { return cmp.Compare(a.Pos, b.Pos) }

// withBonuses returns what puts the switch cost in the weights of some edges.
func (r *Rules) withBonuses(incumbents []algo.Pair) func([]algo.Edge) []algo.Edge {
	gains := make(map[algo.Pair]bool, len(incumbents))
	for _, p := range incumbents {
		gains[p] = true
	}
	return func(edges []algo.Edge) []algo.Edge {
		edges = slices.Clone(edges)
		for i, e := range edges {
			if gains[algo.Pair{min(e.U, e.V), max(e.U, e.V)}] {
				edges[i].W = r.Goal.Improve(e.W, r.SwitchCost)
			}
		}
		return edges
	}
}
