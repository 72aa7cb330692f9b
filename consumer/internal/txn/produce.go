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
)

// stragglerPatience is how long the records that the brokers have taken wait for those that they have not.
// With the time to find an id blocked, it stays within the five seconds for which one partition may hold up another.
const stragglerPatience = 3 * time.Second

// unwritten is the failure of a transaction whose end was never asked for, because of some contributions' records.
type unwritten struct {
	error
	// untaken has, for each contribution, the topics that did not take all its records.
	untaken [][]string
	// overdue is set if the brokers refused none, but were too slow.
	overdue bool
}

func (u *unwritten) Unwrap() error { return u.error }

// produce checks every result, since the client would commit after a failed one. It writes the doubted topics
// first, because an open transaction hides from subscribers whatever others write behind its records.
func (w *Writer) produce(ctx context.Context, contributions []*Contribution, patient bool) error {
	for _, doubted := range []bool{true, false} {
		if doubted && !slices.ContainsFunc(contributions, func(s *Contribution) bool { return s.doubted != nil }) {
			continue
		}
		taken := receipts{missing: make([]map[string]int, len(contributions))}
		for i, s := range contributions {
			// The client changes a record, and these may be needed for another try.
			copies := make([]kgo.Record, 0, len(s.Records))
			for _, record := range s.Records {
				if slices.Contains(s.doubted, record.Topic) == doubted {
					copies = append(copies, *record)
				}
			}
			note := taken.expect(i, copies)
			for j := range copies {
				w.Client.Produce(ctx, &copies[j], note)
			}
		}
		if err := w.flush(ctx, &taken, patient); err != nil {
			return err
		}
	}
	return nil
}

// flush gives up on stragglers. Unless it is patient, it also does when the brokers have taken nothing for a while.
func (w *Writer) flush(ctx context.Context, taken *receipts, patient bool) error {
	// Records in flight outlive their context; Flush does not.
	for {
		flushing, cancel := context.WithTimeout(ctx, stragglerPatience)
		began := time.Now()
		err := w.Client.Flush(flushing)
		cancel()
		if err == nil {
			return taken.outcome(nil)
		}
		if anyWhole, last := taken.progress(); ctx.Err() != nil || anyWhole || !patient && last.Sub(began) < stragglerPatience/2 {
			return taken.outcome(fmt.Errorf("waiting for the brokers to take a transaction's records: %w", err))
		}
	}
}

// receipts counts, for each contribution and topic, the records that the brokers have not taken.
type receipts struct {
	mu      sync.Mutex
	missing []map[string]int
	last    time.Time
	refusal error
}

func (r *receipts) expect(contribution int, records []kgo.Record) func(*kgo.Record, error) {
	if len(records) == 0 {
		return nil
	}
	missing := map[string]int{}
	for i := range records {
		missing[records[i].Topic]++
	}
	r.missing[contribution] = missing
	return func(record *kgo.Record, err error) {
		r.mu.Lock()
		defer r.mu.Unlock()
		if err != nil {
			r.refusal = cmp.Or(r.refusal, fmt.Errorf("writing %d bytes to topic %s: %w", len(record.Key)+len(record.Value), record.Topic, err))
			return
		}
		r.last = time.Now()
		if missing[record.Topic]--; missing[record.Topic] == 0 {
			delete(missing, record.Topic)
		}
	}
}

func (r *receipts) progress() (anyWhole bool, last time.Time) {
	r.mu.Lock()
	defer r.mu.Unlock()
	return slices.ContainsFunc(r.missing, func(missing map[string]int) bool { return len(missing) == 0 }), r.last
}

func (r *receipts) outcome(waiting error) error {
	r.mu.Lock()
	defer r.mu.Unlock()
	var untaken [][]string
	for i, missing := range r.missing {
		for topic := range missing {
			if untaken == nil {
				untaken = make([][]string, len(r.missing))
			}
			untaken[i] = append(untaken[i], topic)
		}
	}
	if untaken == nil {
		return nil
	}
	return &unwritten{cmp.Or(r.refusal, waiting, errors.New("some records have no result")), untaken, r.refusal == nil}
}
