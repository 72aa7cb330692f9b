package fetch

import (
	"context"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/slidematch/slidematch/consumer/internal/topics"
)

// Scan visits the committed records of one fetch, and returns the next offset. It waits for none to come.
// Partitions take turns fetch by fetch, so a long restore does not keep a short one waiting.
func (r *Reader) Scan(ctx context.Context, p topics.Partition, from int64, visit func(*kgo.Record)) (next int64, err error) {
	return r.fetchOnce(ctx, p, want{offset: from, bytes: int(r.scanBytes.Load())}, readCommitted, visit)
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
		got, err := r.fetchOne(ctx, client, &w, isolation)
		if err != nil {
			return err
		}
		var records []*kgo.Record
		if records, next, err = r.decode(w, got, isolation); err != nil {
			return err
		}
		for _, record := range records {
			visit(record)
		}
		return nil
	})
	return next, during("reading", p, err)
}

// fetchOne follows a redirect, and asks for less each time that a quota withholds the answer.
func (r *Reader) fetchOne(ctx context.Context, client *kgo.Client, w *want, isolation int8) (*answer, error) {
	for leader := w.node; ; {
		got, err := r.send(ctx, client, request{wants: []want{*w}, isolation: isolation})
		switch {
		case err != nil:
			return nil, err
		case w.node == leader && redirects(got.answers[0], *w):
			w.node = got.answers[0].PreferredReadReplica
		case got.throttle > 0 && got.answers[0].LastStableOffset < 0 && got.answers[0].ErrorCode == 0:
			r.scanBytes.Store(max(r.scanBytes.Load()/4, leastShare))
			w.bytes = min(w.bytes, int(r.scanBytes.Load()))
		default:
			r.scanBytes.Store(min(r.scanBytes.Load()*9/8, responseBytes))
			return got.answers[0], nil
		}
	}
}
