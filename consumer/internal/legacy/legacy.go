// Package legacy holds all that exists only for state formats 1 and 2. Both are read.
// Format 2 is also written, while the group has a member that reads nothing newer.
package legacy

import (
	"bytes"
	"slices"

	"github.com/slidematch/slidematch/consumer/internal/rows"
	"github.com/slidematch/slidematch/consumer/internal/statelog"
	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/window"
	"github.com/slidematch/slidematch/internal/window/catalog"
	"github.com/slidematch/slidematch/internal/wire"
)

// OldestWritten is the oldest format that this release writes.
const OldestWritten = 2

// layout2 leaves stuck vertices their prices. Those keep their numbers, which its journals rely on.
// It also breaks ties as its release does, so that all members of a group publish the same.
var layout2 = &window.Layout{
	Number: 2, ImpliesHops: true, PlainBookings: true,
	Tune: func(p *catalog.Params) { p.AsFormat2, p.Arrivals = true, nil },
}

// LayoutFor returns how windows are saved in a format that is written.
func LayoutFor(version int) *window.Layout {
	if version <= OldestWritten {
		return layout2
	}
	return window.Present
}

// Adapt reads a release as the writers of a layout do. Format 2 has no ids of assignments, so it goes by the vertices alone.
// It has no place for a change of capacity.
func Adapt(layout *window.Layout, e *input.Edge) *input.Refusal {
	if e.Op == input.Resize && layout == layout2 {
		return input.Refuse(input.BadOp, "the record changes a capacity, and a member of the group runs a release that cannot; upgrade that member, and send it again")
	}
	if e.Op != input.Release || !layout.PlainBookings {
		return nil
	}
	if e.ID = nil; len(e.U)+len(e.V) == 0 {
		return input.Refuse(input.BadOp, "the release names only an assignment, and a member of the group runs a release that keeps no ids of those; give u and v too, or upgrade that member")
	}
	return nil
}

// recognise returns a checkpoint or a journal in a form that a window reads. Layout 1 is layout 2 with
// no gap, since it proved none: that is a gap of 1.
func recognise(saved []byte) (readable []byte, layout *window.Layout, wasLayout1 bool) {
	if rest, found := bytes.CutPrefix(saved, []byte{1}); found {
		return slices.Concat(wire.AppendFloat([]byte{layout2.Number}, 1), rest), layout2, true
	}
	if bytes.HasPrefix(saved, []byte{layout2.Number}) {
		return saved, layout2, false
	}
	return saved, window.Present, false
}

// Restore rebuilds a window from its last checkpoint, which is empty if it has none, and
// the journals since. Each may be of any format. It passes over the [rows] in them.
func Restore(plan *window.Plan, id string, checkpoint []byte, journals ...[]byte) (w *window.Window, err error) {
	if _, checkpoint, err = rows.Split(checkpoint); err != nil {
		return nil, err
	}
	if len(checkpoint) == 0 {
		w = plan.New(id)
	} else {
		readable, layout, _ := recognise(checkpoint)
		if w, err = plan.Load(id, readable, layout); err != nil {
			return nil, err
		}
	}
	for _, journal := range journals {
		if _, journal, err = rows.Split(journal); err != nil {
			return nil, err
		} else if len(journal) == 0 {
			continue
		}
		readable, layout, wasLayout1 := recognise(journal)
		if err := w.Replay(readable, layout); err != nil {
			return nil, err
		}
		if wasLayout1 { // its writer may have broken a tie in another way
			w.ForgetPublished()
		}
	}
	return w, w.CatchUp()
}

// NewReader returns a reader for a partition's state of any format.
func NewReader() *statelog.Reader {
	reader := statelog.NewReader()
	// Format 1 has no roster, but one checkpoint too many shows in the manifest's sum.
	reader.Undeleted = func(head *statelog.Head, excess, sum uint32) bool { return head.Version == 1 && excess == sum }
	return reader
}

// MakeWritable moves a partition's state to a format that can be written, and no further.
func MakeWritable(state *statelog.State) {
	head := *state.Head
	head.Version = OldestWritten
	state.Log.SetHead(head)
}
