package txn

import (
	"context"
	"fmt"
	"slices"

	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"
)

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

// commit writes the contributions' records and moves their offsets, all or nothing.
func (w *Writer) commit(ctx context.Context, group *Group, t *trip) error {
	contributions := t.contributions
	if !slices.ContainsFunc(contributions, func(s *Contribution) bool { return len(s.Records) > 0 }) { // the client sends no end for a transaction in which it produced nothing
		return retry(ctx, func() error { return group.commitOffsets(ctx, w.Client, contributions) })
	}
	p, err := w.begin(ctx)
	if err != nil {
		return err
	}
	if !w.addsImplicitly {
		if err := retry(ctx, unlessBlocked(func() error { return group.addTo(ctx, p) })); err != nil {
			return fmt.Errorf("adding group %s to a transaction: %w", group.Name, err)
		}
	}
	// In turn: of two requests that enlarge a transaction at once, a broker refuses one.
	if err := retry(ctx, unlessBlocked(func() error { return group.sendOffsets(ctx, p, contributions) })); err != nil {
		return fmt.Errorf("committing the offsets of group %s: %w", group.Name, err)
	}
	if err := w.produce(ctx, contributions, t.suspect); err != nil {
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
	if err := w.produce(ctx, []*Contribution{{Records: records}}, true); err != nil {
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
