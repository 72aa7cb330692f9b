package consumer

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kerr"

	"github.com/slidematch/slidematch/consumer/internal/halt"
	"github.com/slidematch/slidematch/consumer/internal/merge"
	"github.com/slidematch/slidematch/consumer/internal/topics"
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
	if b = wire.AppendBool(b, f.behind); f.behind {
		b = wire.AppendInt(b, f.keyer.Frontier())
	}
	return b
}

func (f *forwarding) loadPosition(position []byte) error {
	in := wire.NewReader(position)
	f.at.offset, f.at.trail, f.at.cuts = int64(in.Uint()), readTrail(in), int64(in.Uint())
	if f.saves, f.behind = true, in.Bool(); f.behind {
		// The last owner may have used up the budget.
		frontier := in.Int()
		if f.keyer = merge.NewKeyer(frontier, f.maxJump); f.merges() {
			f.budget.Spend(f.limit, f.at.offset, frontier)
		}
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
	case saved.Position == nil && committed.Offset < 0 && f.offsetsGone && !saved.Others:
		return halt.Errorf("group %[1]s has lost its offsets, and the release that last ran it saved no others; set them to when it stopped, with "+
			"'kafka-consumer-groups.sh --group %[1]s --topic %[2]s --reset-offsets --to-datetime TIME --execute', or %[3]s",
			f.store.head.Group, f.store.head.Input, halt.ResetAdvice)
	case saved.Position == nil:
		return nil
	}
	if err := f.loadPosition(saved.Position); err != nil {
		return f.store.unusable(err)
	}
	f.log.Info("resuming from the saved position", "offset", f.at.offset)
	return f.store.checkOffset(committed.Offset, f.at.offset, ours)
}

// offsetsGone reports whether a group has forwarded records and has no offsets
// for them. Forwarding commits an offset before its first record.
func offsetsGone(ctx context.Context, admin *kadm.Client, group string, layout *topics.Layout) (bool, error) {
	ends, err := listEnds(ctx, admin.ListEndOffsets, layout.Repartition)
	if err != nil {
		return false, err
	}
	committed, err := admin.FetchOffsets(ctx, group)
	if err != nil && !errors.Is(err, kerr.GroupIDNotFound) {
		return false, fmt.Errorf("reading the offsets of group %s: %w", group, err)
	}
	return slices.Max(ends) > 0 && len(committed[layout.Input.Name]) == 0, nil
}
