package txn

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/twmb/franz-go/pkg/kerr"

	"github.com/slidematch/slidematch/consumer/internal/clock"
)

// Backoff is the first wait after a coordinator's "try again". It usually
// means that the last transaction's markers are still on their way.
const Backoff = 3 * time.Millisecond

const longestBackoff = 250 * time.Millisecond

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
		if !clock.Sleep(ctx, wait) {
			return fmt.Errorf("%w, after %w", ctx.Err(), err)
		}
	}
}

// blockedAfter is far longer than the markers of a transaction take, unless a partition has no leader.
const blockedAfter = 750 * time.Millisecond

var errBlocked = errors.New("the id's last transaction cannot end, since a partition that it wrote has no leader")

// unlessBlocked makes a request fail with errBlocked once its transactional id has been busy for too long.
func unlessBlocked(request func() error) func() error {
	var busySince time.Time
	return func() error {
		err := request()
		switch {
		case !errors.Is(err, kerr.ConcurrentTransactions):
		case busySince.IsZero():
			busySince = time.Now()
		case time.Since(busySince) > blockedAfter:
			return errBlocked
		}
		return err
	}
}
