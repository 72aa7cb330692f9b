package consumer

import (
	"context"
	"fmt"

	"github.com/slidematch/slidematch/consumer/internal/merge"
	"github.com/slidematch/slidematch/consumer/internal/txn"
	"github.com/slidematch/slidematch/internal/wire"
)

const forwardNoteFormat = "slidematch forwarded=%d saved=%t key=%d frontier=%d behind=%t"

// forwardNote is the metadata of a forwarder's offset.
type forwardNote struct {
	offset int64
	// saved is set if the state topic holds the position too.
	saved bool
	merge.Report
}

func (n forwardNote) String() string {
	return fmt.Sprintf(forwardNoteFormat, n.offset, n.saved, n.Key, n.Frontier, n.Behind)
}

// readForwardNote reports whether a forwarder committed this offset. A tool may move it and keep the note.
func readForwardNote(text string, offset int64) (n forwardNote, ours bool) {
	_, err := fmt.Sscanf(text, forwardNoteFormat, &n.offset, &n.saved, &n.Key, &n.Frontier, &n.Behind)
	return n, err == nil && n.offset == offset
}

func (f *forwarding) appendPosition(b []byte) []byte {
	b = wire.AppendCount(f.at.trail.append(wire.AppendCount(b, f.at.offset)), f.at.cuts)
	b = wire.AppendBool(b, f.behind)
	if f.behind {
		b = wire.AppendInt(b, f.keyer.Frontier())
	}
	// A reader of format 2 stops here.
	return wire.AppendInt(wire.AppendBool(wire.AppendUint(b, f.decoder.LastDelete()), f.hasLatest), f.latest)
}

func (f *forwarding) loadPosition(position []byte) error {
	in := wire.NewReader(position)
	f.at.offset, f.at.trail, f.at.cuts = int64(in.Uint()), readTrail(in), int64(in.Uint())
	f.behind = in.Bool()
	if f.behind {
		// The last owner may have used up the budget.
		frontier := in.Int()
		f.keyer = merge.NewKeyer(frontier, f.maxJump)
		if f.merges() {
			f.budget.Spend(f.limit, f.at.offset, frontier)
		}
	}
	if in.More() {
		f.decoder.SetLastDelete(in.Uint())
		f.hasLatest, f.latest = in.Bool(), in.Int()
	}
	return in.Err()
}

// begin goes on from the saved position. The group's offset counts only where there is none.
func (f *forwarding) begin(ctx context.Context, committed txn.Position) error {
	saved, err := f.store.readForwarder(ctx, f.source)
	if err != nil {
		return err
	}
	if saved.Head != nil {
		if err := checkHead(saved.Head, f.store.head); err != nil {
			return err
		}
	}
	note, ours := readForwardNote(committed.Note, committed.Offset)
	f.at.offset, f.at.open.forced = committed.Offset, !ours || !note.saved
	switch {
	case saved.Position == nil && ours && note.saved:
		return f.store.missing(committed.Offset)
	case saved.Position == nil && committed.Offset < 0 && !saved.Others:
		return f.lostOffsets
	case saved.Position == nil:
		return nil
	}
	if err := f.loadPosition(saved.Position); err != nil {
		return f.store.unusable(err)
	}
	f.log.Info("resuming from the saved position", "offset", f.at.offset)
	return f.store.checkOffset(committed.Offset, f.at.offset, ours)
}
