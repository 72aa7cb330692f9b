// Package txn commits records together with an input offset, in transactions
// that both the producer's epoch and the consumer group's generation fence.
package txn

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kgo"
)

// Backoff is the first wait after a coordinator's "try again". It usually
// means that the last transaction's markers are still on their way.
const Backoff = 3 * time.Millisecond

const longestBackoff = 250 * time.Millisecond

// Writer is the sole writer on behalf of one input partition. After any error
// the outcome is unknown: close the client, and start again from Takeover.
type Writer struct {
	// Client has the transactional id ID.
	Client *kgo.Client
	ID     string
	Group  string
	// Member returns the instance's present member id and generation.
	Member func() (string, int32)

	Topic     string
	TopicID   [16]byte
	Partition int32
}

// Position is a committed offset and its metadata. Offset is -1 where there is none.
type Position struct {
	Offset int64
	Note   string
}

// Takeover fences the partition's last writer, ends its open transaction, and
// returns what the group has committed.
func (w *Writer) Takeover(ctx context.Context) (Position, error) {
	// An evicted member that has not yet noticed must not fence its successor.
	if err := retry(ctx, func() error { return w.heartbeat(ctx) }); err != nil {
		return Position{}, fmt.Errorf("confirming membership of group %s: %w", w.Group, err)
	}
	if _, _, err := w.Client.ProducerID(ctx); err != nil {
		return Position{}, fmt.Errorf("taking over transactional id %s: %w", w.ID, err)
	}
	return w.Committed(ctx)
}

// Committed returns the group's position, once no transaction is about to change it.
func (w *Writer) Committed(ctx context.Context) (Position, error) {
	var position Position
	err := retry(ctx, func() (err error) {
		position, err = w.fetchOffset(ctx)
		return err
	})
	if err != nil {
		return Position{}, fmt.Errorf("reading the offset of group %s: %w", w.Group, err)
	}
	return position, nil
}

// Commit writes the records and moves the offset, all or nothing.
func (w *Writer) Commit(ctx context.Context, records []*kgo.Record, position Position) error {
	if len(records) == 0 {
		// The client sends no end for a transaction in which it produced nothing.
		return retry(ctx, func() error { return w.commitOffset(ctx, position) })
	}
	id, epoch, err := w.begin(ctx)
	if err != nil {
		return err
	}
	if err := retry(ctx, func() error { return w.addGroup(ctx, id, epoch) }); err != nil {
		return fmt.Errorf("adding group %s to a transaction: %w", w.Group, err)
	}
	offsetSent := make(chan error, 1)
	go func() { offsetSent <- retry(ctx, func() error { return w.sendOffset(ctx, id, epoch, position) }) }()
	if err := w.produce(ctx, records); err != nil {
		return err
	}
	if err := <-offsetSent; err != nil {
		return fmt.Errorf("committing the offset of group %s: %w", w.Group, err)
	}
	if err := w.Client.EndTransaction(ctx, kgo.TryCommit); err != nil {
		return fmt.Errorf("ending a transaction: %w", err)
	}
	return nil
}

// Write commits records with no offset. The group does not fence it, so it is for a stopped group.
func (w *Writer) Write(ctx context.Context, records []*kgo.Record) error {
	return w.transact(ctx, records, kgo.TryCommit)
}

// Abort writes a record and aborts it, which leaves a marker at the end of
// that record's partition and nothing for readers of committed records.
func (w *Writer) Abort(ctx context.Context, record *kgo.Record) error {
	return w.transact(ctx, []*kgo.Record{record}, kgo.TryAbort)
}

func (w *Writer) transact(ctx context.Context, records []*kgo.Record, end kgo.TransactionEndTry) error {
	if _, _, err := w.begin(ctx); err != nil {
		return err
	}
	if err := w.produce(ctx, records); err != nil {
		return err
	}
	return w.Client.EndTransaction(ctx, end)
}

func (w *Writer) begin(ctx context.Context) (id int64, epoch int16, err error) {
	// Asked first, because beginning would repair a failed id by fencing whoever has it now.
	if id, epoch, err = w.Client.ProducerID(ctx); err == nil {
		err = w.Client.BeginTransaction()
	}
	if err != nil {
		return 0, 0, fmt.Errorf("beginning a transaction: %w", err)
	}
	return id, epoch, nil
}

// produce checks every result, since the client would commit after a failed one.
func (w *Writer) produce(ctx context.Context, records []*kgo.Record) error {
	results := make(chan error, len(records))
	report := func(r *kgo.Record, err error) {
		if err != nil {
			err = fmt.Errorf("writing %d bytes to topic %s: %w", len(r.Key)+len(r.Value), r.Topic, err)
		}
		results <- err
	}
	for _, r := range records {
		w.Client.Produce(ctx, r, report)
	}
	// Records in flight outlive their context; Flush does not.
	if err := w.Client.Flush(ctx); err != nil {
		return fmt.Errorf("waiting for the brokers to take %d records: %w", len(records), err)
	}
	for range records {
		if err := <-results; err != nil {
			return err
		}
	}
	return nil
}

// retry repeats a request for as long as its failure is a passing one. A
// stale generation is: the member may be rejoining, and keep its partition.
func retry(ctx context.Context, request func() error) error {
	for wait := Backoff; ; wait = min(wait+wait/2, longestBackoff) {
		err := request()
		passing := kerr.IsRetriable(err) || errors.Is(err, kerr.ConcurrentTransactions) ||
			errors.Is(err, kerr.IllegalGeneration) || errors.Is(err, kerr.RebalanceInProgress)
		if !passing {
			return err
		}
		select {
		case <-time.After(wait):
		case <-ctx.Done():
			return fmt.Errorf("%w, after %w", ctx.Err(), err)
		}
	}
}
