// Package fetch reads any number of partitions over a few connections, within one budget of memory.
//
// It sends the fetch requests itself. A franz-go consumer decodes all that it
// fetches at once, and adding or resuming a partition disturbs the others.
package fetch

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"runtime"
	"sync"
	"sync/atomic"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/slidematch/slidematch/consumer/internal/coalesce"
)

const (
	// responseBytes bounds a response, unless its first batch is larger.
	responseBytes = 4 << 20
	// scanners is how many restores may read from one broker at a time.
	scanners = 4
	// requestTimeout bounds a request that several partitions share.
	requestTimeout = 30 * time.Second
)

// Reader is the reading side of an instance.
type Reader struct {
	ctx  context.Context
	stop context.CancelFunc
	// A broker answers a connection's requests in order, and a client has one for its fetches.
	// So each kind of fetch that must not wait for another has a client. The first asks the questions too.
	active, quiet, patient *kgo.Client
	scanning               []*kgo.Client
	decompressor           kgo.Decompressor
	hook                   kgo.HookFetchBatchRead

	described coalesce.Each[string, bool, leaders]
	spans     coalesce.Each[int32, located, Span]
	leaders   sync.Map // by topic name

	budget, permits int
	redirectLife    time.Duration
	warnings        warnings
	// scanBytes is the size of a restore's fetch. A quota lets only small ones through beside other traffic.
	scanBytes atomic.Int64
	// working counts the feeds whose records are being dealt with.
	working atomic.Int32

	mu      sync.Mutex
	brokers map[int32]*broker
	feeds   map[*Feed]struct{}
	// held is the size of all queues, and served counts the chunks so far.
	held, served int
	// line has the feeds that wait for a permit.
	line        []*Feed
	freePermits int
}

// Options says how a [Reader] reaches the cluster, and what it may hold.
type Options struct {
	Open func(...kgo.Opt) (*kgo.Client, error)
	// Hook, if it is a [kgo.HookFetchBatchRead], hears of each batch.
	Hook kgo.Hook
	// Budget is how many fetched bytes may wait for their partitions.
	Budget int
	// RedirectLife is how long a replica that a leader has named is used, before the leader is asked again. The default is five minutes.
	RedirectLife time.Duration
	// Log may be nil.
	Log *slog.Logger
}

// NewReader opens no connection until one is needed.
func NewReader(o Options) (*Reader, error) {
	clients := make([]*kgo.Client, 3+scanners)
	for i := range clients {
		var err error
		if clients[i], err = o.Open(kgo.MaxDecompressBatchBytes(largestBatch)); err != nil {
			closeAll(clients[:i])
			return nil, err
		}
	}
	r := &Reader{
		active: clients[0], quiet: clients[1], patient: clients[2], scanning: clients[3:], budget: o.Budget, redirectLife: cmp.Or(o.RedirectLife, 5*time.Minute),
		warnings: warnings{log: o.Log, loggedAt: map[string]time.Time{}},
		permits:  runtime.GOMAXPROCS(0) + 1, brokers: map[int32]*broker{}, feeds: map[*Feed]struct{}{},
	}
	r.freePermits = r.permits
	r.scanBytes.Store(responseBytes)
	r.ctx, r.stop = context.WithCancel(context.Background())
	r.decompressor = r.active.OptValue(kgo.WithDecompressor).(kgo.Decompressor)
	r.hook, _ = o.Hook.(kgo.HookFetchBatchRead)
	r.described.Ask, r.spans.Ask = r.describe, r.listSpans
	return r, nil
}

// Close ends all reading.
func (r *Reader) Close() {
	r.stop()
	closeAll(append([]*kgo.Client{r.active, r.quiet, r.patient}, r.scanning...))
}

func closeAll(clients []*kgo.Client) {
	for _, client := range clients {
		client.Close()
	}
}

// unanswered is a failure to reach a broker, as against a refusal by one.
type unanswered struct{ error }

func (u unanswered) Unwrap() error { return u.error }

// ask sends a request to one broker, once.
func ask[Response kmsg.Response](ctx context.Context, client *kgo.Client, node int32, request kmsg.Request) (response Response, err error) {
	answer, err := client.Broker(int(node)).Request(ctx, request)
	if err != nil {
		if !errors.Is(err, context.Canceled) {
			client.ForceMetadataRefresh() // the broker may have another address
		}
		return response, unanswered{err}
	}
	return answer.(Response), nil
}
