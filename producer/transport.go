package producer

import (
	"context"
	"errors"
	"net"
	"sync/atomic"

	"github.com/segmentio/kafka-go"
	"github.com/segmentio/kafka-go/protocol/produce"

	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/internal/kafka/kafkago"
)

var errClosed = errors.New("the producer is closed")

// transport sees what the writer hides: each attempt at a write. It also ends
// the writer's retries on close, which no context reaches.
type transport struct {
	inner  *kafkago.Transport
	open   context.Context
	close  context.CancelFunc
	doubts atomic.Int64
}

func newTransport(settings config.Kafka) (*transport, error) {
	inner, err := kafkago.NewTransport(settings)
	if err != nil {
		return nil, err
	}
	t := &transport{inner: inner}
	t.open, t.close = context.WithCancel(context.Background())
	return t, nil
}

// RoundTrip implements kafka.RoundTripper.
func (t *transport) RoundTrip(ctx context.Context, address net.Addr, request kafka.Request) (kafka.Response, error) {
	if t.open.Err() != nil {
		return nil, errClosed
	}
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	defer context.AfterFunc(t.open, cancel)()
	if err := t.inner.Renew(ctx); err != nil {
		return nil, err
	}
	response, err := t.inner.RoundTrip(ctx, address, request)
	if _, isWrite := request.(*produce.Request); isWrite && inDoubt(response, err) {
		t.doubts.Add(1)
	}
	return response, err
}

// inDoubt reports whether a write failed in a way that may have left its records in the log.
func inDoubt(response kafka.Response, err error) bool {
	if err != nil {
		operation, ok := errors.AsType[*net.OpError](err)
		return !ok || operation.Op != "dial"
	}
	answer, _ := response.(*produce.Response)
	for _, topic := range answer.Topics {
		for _, partition := range topic.Partitions {
			switch kafka.Error(partition.ErrorCode) {
			// A leader that is deposed while it waits for its replicas has already appended.
			case kafka.RequestTimedOut, kafka.NotEnoughReplicasAfterAppend, kafka.NotLeaderForPartition, kafka.KafkaStorageError:
				return true
			}
		}
	}
	return false
}
