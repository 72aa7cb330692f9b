package window

import (
	"fmt"
	"math"
	"slices"

	"github.com/slidematch/slidematch/internal/window/catalog"
	"github.com/slidematch/slidematch/internal/wire"
)

// Layout is one version of a window's checkpoints and journals. See docs/state.md.
type Layout struct {
	// Number is the first byte of each.
	Number byte
	// ImpliesHops is set if they do not say when a hop closes. Each record then
	// stands for all the hops that it makes due, and nothing can be saved between those.
	ImpliesHops bool
	// PlainBookings is set if they do not have the ids of assignments. No record may then name one.
	PlainBookings bool
	// Tune, unless nil, makes the algorithm run as this layout's readers expect.
	Tune func(*catalog.Params)
}

// Present is the layout that a window has unless it is given another.
var Present = &Layout{Number: 3}

// rules begin every checkpoint and journal. They are the settings that decide
// what a solver holds, and so the numbers of later vertices, but that may
// change from one journal to the next. A replay follows those that were in force.
type rules struct {
	layout *Layout
	gap    float64
	// epoch is that of the plan. It is saved after [epochMark], unless it is 0.
	epoch int
}

func (p *Plan) rulesOf(layout *Layout) rules {
	if slices.Contains(p.algorithm.Reads, "gap") {
		return rules{layout: layout, gap: p.settings.Gap, epoch: p.epoch}
	}
	return rules{layout: layout, gap: 1, epoch: p.epoch}
}

// epochMark is a varint with a needless byte, which no seq begins with.
var epochMark = []byte{0x82, 0}

func (u rules) appendTo(b []byte) []byte {
	b = wire.AppendFloat(append(b, u.layout.Number), u.gap)
	if u.epoch == 0 {
		return b
	}
	return wire.AppendCount(append(b, epochMark...), u.epoch)
}

func readRules(r *wire.Reader, layout *Layout) (rules, error) {
	switch number := r.Uint(); {
	case number > uint64(Present.Number):
		return rules{}, fmt.Errorf("saved state has format %d, and this release reads up to %d; run a newer release", number, Present.Number)
	case number != uint64(layout.Number):
		r.Fail("its format version is unknown")
	}
	gap := r.Float()
	if !(gap >= 0 && gap <= 1) {
		r.Fail("its gap is not between 0 and 1")
	}
	u := rules{layout: layout, gap: gap}
	if r.Skip(epochMark) {
		u.epoch = r.Index(math.MaxInt32)
	}
	return u, r.Err()
}
