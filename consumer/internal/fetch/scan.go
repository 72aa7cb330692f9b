package fetch

import (
	"context"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/slidematch/slidematch/consumer/internal/topics"
)

// Scan visits the committed records of one fetch, and returns the next offset. It waits for none to come.
// Partitions take turns fetch by fetch, so a long restore does not keep a short one waiting.
func (r *Reader) Scan(ctx context.Context, p topics.Partition, from int64, visit func(*kgo.Record)) (next int64, err error) {
	return r.fetchOnce(ctx, p, want{offset: from, bytes: responseBytes}, readCommitted, visit)
}

// RecordAt returns the record with that offset, committed or not, or nil if compaction has removed it.
func (r *Reader) RecordAt(ctx context.Context, p topics.Partition, offset int64) (found *kgo.Record, err error) {
	_, err = r.fetchOnce(ctx, p, want{offset: offset, bytes: 1}, readUncommitted, func(record *kgo.Record) {
		if record.Offset == offset {
			found = record
		}
	})
	return found, err
}

func (r *Reader) fetchOnce(ctx context.Context, p topics.Partition, w want, isolation int8, visit func(*kgo.Record)) (next int64, err error) {
	err = r.atLeader(ctx, p, false, func(l located) error {
		r.mu.Lock()
		free := r.brokerOf(l.node).scanners
		r.mu.Unlock()
		var client *kgo.Client
		select {
		case client = <-free:
			defer func() { free <- client }()
		case <-ctx.Done():
			return ctx.Err()
		}
		w.located = l
		answers, err := request{wants: []want{w}, isolation: isolation}.send(ctx, client)
		if err == nil && redirects(answers[0], w) {
			w.node = answers[0].PreferredReadReplica
			answers, err = request{wants: []want{w}, isolation: isolation}.send(ctx, client)
		}
		if err != nil {
			return err
		}
		var records []*kgo.Record
		if records, next, err = r.decode(w, answers[0], isolation); err != nil {
			return err
		}
		for _, record := range records {
			visit(record)
		}
		return nil
	})
	return next, during("reading", p, err)
}
