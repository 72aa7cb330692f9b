package txn

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"
)

// stragglerPatience is how long the contributions that the brokers have taken wait for those that they have not.
const stragglerPatience = 5 * time.Second

// Writer runs transactions under one transactional id. After any error the outcome is unknown, and its client is of no more use.
type Writer struct {
	// Client has the transactional id ID.
	Client *kgo.Client
	ID     string
	// addsImplicitly is set if the brokers add the group to a transaction when it sends offsets.
	addsImplicitly bool
}

// learnProtocol looks for the second version of transactions (KIP-890). The first is right wherever it cannot tell.
func (w *Writer) learnProtocol(ctx context.Context) {
	request := kmsg.NewPtrApiVersionsRequest()
	request.ClientSoftwareName, request.ClientSoftwareVersion = "slidematch", "1"
	response, err := request.RequestWith(ctx, w.Client)
	w.addsImplicitly = err == nil && slices.ContainsFunc(response.FinalizedFeatures, func(f kmsg.ApiVersionsResponseFinalizedFeature) bool {
		return f.Name == "transaction.version" && f.MaxVersionLevel >= 2
	})
}

// unwritten is the failure of a transaction whose end was never asked for, because of some contributions' records.
type unwritten struct {
	error
	// blamed says, for each contribution, whether any of its records was not taken.
	blamed []bool
}

func (u *unwritten) Unwrap() error { return u.error }

// commit writes the contributions' records and moves their offsets, all or nothing.
func (w *Writer) commit(ctx context.Context, group *Group, contributions []*Contribution) error {
	records := make([][]*kgo.Record, len(contributions))
	empty := true
	for i, s := range contributions {
		records[i], empty = s.Records, empty && len(s.Records) == 0
	}
	if empty { // the client sends no end for a transaction in which it produced nothing
		return retry(ctx, func() error { return group.commitOffsets(ctx, w.Client, contributions) })
	}
	p, err := w.begin(ctx)
	if err != nil {
		return err
	}
	if !w.addsImplicitly {
		if err := retry(ctx, func() error { return group.addTo(ctx, p) }); err != nil {
			return fmt.Errorf("adding group %s to a transaction: %w", group.Name, err)
		}
	}
	// In turn: of two requests that enlarge a transaction at once, a broker refuses one.
	if err := retry(ctx, func() error { return group.sendOffsets(ctx, p, contributions) }); err != nil {
		return fmt.Errorf("committing the offsets of group %s: %w", group.Name, err)
	}
	if err := w.produce(ctx, records...); err != nil {
		return err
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

// Abort writes records and aborts them, which leaves a marker at the end of
// their partitions and nothing for readers of committed records.
func (w *Writer) Abort(ctx context.Context, records ...*kgo.Record) error {
	return w.transact(ctx, records, kgo.TryAbort)
}

func (w *Writer) transact(ctx context.Context, records []*kgo.Record, end kgo.TransactionEndTry) error {
	if _, err := w.begin(ctx); err != nil {
		return err
	}
	if err := w.produce(ctx, records); err != nil {
		return err
	}
	return w.Client.EndTransaction(ctx, end)
}

// producer is a writer in one transaction.
type producer struct {
	*Writer
	number int64
	epoch  int16
}

func (w *Writer) begin(ctx context.Context) (p producer, err error) {
	// Asked first, because beginning would repair a failed id by fencing whoever has it now.
	if p.number, p.epoch, err = w.Client.ProducerID(ctx); err == nil {
		err = w.Client.BeginTransaction()
	}
	p.Writer = w
	if err != nil {
		return p, fmt.Errorf("beginning a transaction as %s: %w", w.ID, err)
	}
	return p, nil
}

// produce checks every result, since the client would commit after a failed one.
func (w *Writer) produce(ctx context.Context, contributions ...[]*kgo.Record) error {
	taken := receipts{missing: make([]int, len(contributions))}
	for i, records := range contributions {
		taken.missing[i] = len(records)
	}
	for i, records := range contributions {
		// The client changes a record, and these may be needed for another try.
		copies, note := make([]kgo.Record, len(records)), taken.noter(i)
		for j, record := range records {
			copies[j] = *record
			w.Client.Produce(ctx, &copies[j], note)
		}
	}
	// Records in flight outlive their context; Flush does not.
	for {
		flushing, cancel := context.WithTimeout(ctx, stragglerPatience)
		err := w.Client.Flush(flushing)
		cancel()
		if err == nil {
			return taken.outcome(nil)
		}
		if ctx.Err() != nil || taken.anyWhole() {
			return taken.outcome(fmt.Errorf("waiting for the brokers to take a transaction's records: %w", err))
		}
	}
}

// receipts counts, for each contribution, the records that the brokers have not taken.
type receipts struct {
	mu      sync.Mutex
	missing []int
	refusal error
}

func (r *receipts) noter(contribution int) func(*kgo.Record, error) {
	return func(record *kgo.Record, err error) {
		r.mu.Lock()
		defer r.mu.Unlock()
		if err == nil {
			r.missing[contribution]--
		} else if r.refusal == nil {
			r.refusal = fmt.Errorf("writing %d bytes to topic %s: %w", len(record.Key)+len(record.Value), record.Topic, err)
		}
	}
}

func (r *receipts) anyWhole() bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	return slices.Contains(r.missing, 0)
}

func (r *receipts) outcome(waiting error) error {
	r.mu.Lock()
	defer r.mu.Unlock()
	blamed := make([]bool, len(r.missing))
	for i, missing := range r.missing {
		blamed[i] = missing > 0
	}
	if !slices.Contains(blamed, true) {
		return nil
	}
	return &unwritten{cmp.Or(r.refusal, waiting, errors.New("some records have no result")), blamed}
}
