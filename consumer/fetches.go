package consumer

import (
	"errors"
	"fmt"
	"log/slog"
	"slices"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/slidematch/slidematch/consumer/internal/halt"
	"github.com/slidematch/slidematch/consumer/internal/topics"
)

// eachPartition visits what was fetched from a topic, unless there is any error.
// After a truncation, the client may put the new records before the error.
func eachPartition(fetches kgo.Fetches, topic topics.Topic, visit func(*kgo.FetchPartition) error) error {
	var fetched []*kgo.FetchPartition
	for _, fetch := range fetches {
		for _, t := range fetch.Topics {
			if t.Topic == topic.Name && !topics.SameID(t.TopicID, topic.ID) {
				return topics.Recreated(topic.Name)
			}
			for i := range t.Partitions {
				if err := t.Partitions[i].Err; err != nil {
					return fetchError(topic.Name, err)
				}
				if t.Topic == topic.Name {
					fetched = append(fetched, &t.Partitions[i])
				}
			}
		}
	}
	for _, p := range fetched {
		if err := visit(p); err != nil {
			return err
		}
	}
	return nil
}

func fetchError(topic string, err error) error {
	if _, tooLarge := errors.AsType[*kgo.ErrDecompressTooLarge](err); tooLarge {
		return halt.Errorf("reading topic %s: %w; have its producer write smaller batches, then delete the records up to the end of this one and start with --skip-lost-input", topic, err)
	}
	return fmt.Errorf("reading topic %s: %w", topic, err)
}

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
