package consumer

import (
	"context"
	"errors"
	"log/slog"
	"time"

	"github.com/twmb/franz-go/pkg/kadm"

	"github.com/slidematch/slidematch/consumer/internal/topics"
)

const trimInterval = 30 * time.Second

// trimmer deletes the records of the repartition topic that have been matched.
type trimmer struct {
	topic  topics.Topic
	group  *group
	log    *slog.Logger
	admin  *kadm.Client
	last   time.Time
	warned bool
}

func (t *trimmer) trim(ctx context.Context) {
	var matched kadm.Offsets
	t.group.each(func(w *worker) {
		if offset := w.status.confirmed.Load(); w.partition.Topic.Name == t.topic.Name && offset > 0 {
			matched.AddOffset(t.topic.Name, w.partition.Number, offset, -1)
		}
	})
	if len(matched) == 0 || time.Since(t.last) < trimInterval {
		return
	}
	t.last = time.Now()
	ctx, cancel := context.WithTimeout(ctx, checkTimeout)
	defer cancel()
	deleted, err := t.admin.DeleteRecords(ctx, matched)
	if err = errors.Join(err, deleted.Error()); err != nil && !t.warned && ctx.Err() == nil {
		t.log.Warn("could not delete matched records, so the repartition topic grows; the service needs the Delete ACL on it",
			"topic", t.topic.Name, "cause", err)
	}
	t.warned = err != nil
}
