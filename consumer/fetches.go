package consumer

import (
	"log/slog"
	"slices"

	"github.com/twmb/franz-go/pkg/kgo"
)

// gaps counts the offsets that compaction has removed from a partition.
type gaps struct {
	// telling is set while a gap can have no other cause. Aborted transactions leave gaps too.
	telling bool
	warned  warnings
	log     *slog.Logger
}

func (g *gaps) look(records []*kgo.Record) {
	g.telling = g.telling && !slices.ContainsFunc(records, func(r *kgo.Record) bool { return r.Attrs.IsTransactional() })
}

// count takes the offset of the next record read.
func (g *gaps) count(at *cursor, offset int64) {
	if !g.telling || offset <= at.read {
		return
	}
	at.open.lost += offset - at.read
	if g.warned.due("compacted", at.now) {
		g.log.Warn("compaction removed records before they were read; set cleanup.policy=delete on the topic", "from", at.read, "to", offset-1)
	}
}
