// Package producer writes edges, tickets, removals, releases and ticks to slidematch's input topic.
//
// An edge's window id is its record's key, and keys are spread over partitions
// by murmur2, as the Java client and franz-go spread them. Every other writer of
// the topic must do the same, or one window id is split over two partitions.
//
// Delivery is at least once. Every in-sync replica acknowledges each write, but
// kafka-go is not idempotent: if an acknowledgement is lost, the batch goes again,
// and its edges may count twice. [Producer.Doubts] tells whether that can have happened.
// A service under --order time counts a record once, however often it comes, if it has a Time.
package producer

import (
	"context"
	"errors"
	"fmt"
	"sync/atomic"
	"time"
	"unicode/utf8"

	"github.com/segmentio/kafka-go"

	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/event"
	"github.com/slidematch/slidematch/internal/kafka/kafkago"
)

const (
	batchRecords = 2000
	// batchBytes stays under a broker's default limit. recordOverhead is at least what a record adds to its key and value.
	batchBytes     = 1_000_000
	recordOverhead = 64
	batchWait      = time.Millisecond
	// With kafka-go's backoff, these attempts span half a minute: enough for a new leader.
	attempts = 32
)

// Record is an edge and the window id that it belongs to.
type Record struct {
	WindowID string
	Edge     event.Edge
}

// TicketRecord is a ticket and the window id that it belongs to.
type TicketRecord struct {
	WindowID string
	Ticket   event.Ticket
}

// Producer writes to one topic. It is safe for concurrent use, but only calls
// that follow one another keep their order.
type Producer struct {
	settings  config.Kafka
	writer    *kafka.Writer
	transport *transport
	// topicWait is how long a cluster gets to create a missing topic.
	topicWait  time.Duration
	topicFound atomic.Bool
}

// New returns a producer, which connects at the first send. A missing topic is
// then created if the cluster creates topics on first use.
func New(settings config.Kafka, topic string) (*Producer, error) {
	if err := errors.Join(settings.Check(), (&config.Input{InputTopic: topic}).Check()); err != nil {
		return nil, err
	}
	transport, err := newTransport(settings)
	if err != nil {
		return nil, err
	}
	return &Producer{settings: settings, transport: transport, topicWait: 10 * time.Second, writer: &kafka.Writer{
		Addr:         kafkago.Address(settings),
		Transport:    transport,
		Topic:        topic,
		Balancer:     kafka.Murmur2Balancer{},
		RequiredAcks: kafka.RequireAll,
		MaxAttempts:  attempts,
		BatchSize:    batchRecords,
		BatchBytes:   batchBytes,
		BatchTimeout: batchWait,
	}}, nil
}

// Send writes edges of one window id, as [Producer.SendRecords] does.
func (p *Producer) Send(ctx context.Context, windowID string, edges ...event.Edge) error {
	return p.send(ctx, "edge", len(edges), func(i int) (string, value) { return windowID, (*checkedEdge)(&edges[i]) })
}

// SendRecords writes edges in order, and returns once all are acknowledged.
// Each call waits for the broker, so give it many edges at a time.
//
// If one is invalid, none is written. After any other error, or if ctx ends, each
// window id has some first few of its edges written, perhaps none or all.
func (p *Producer) SendRecords(ctx context.Context, records ...Record) error {
	return p.send(ctx, "edge", len(records), func(i int) (string, value) { return records[i].WindowID, (*checkedEdge)(&records[i].Edge) })
}

// SendTickets writes tickets of one window id, and their leaves and releases, for a
// service that runs with --rule. It works as [Producer.SendRecords] does.
func (p *Producer) SendTickets(ctx context.Context, windowID string, tickets ...event.Ticket) error {
	return p.send(ctx, "ticket", len(tickets), func(i int) (string, value) { return windowID, &tickets[i] })
}

// SendTicketRecords is [Producer.SendRecords] for tickets.
func (p *Producer) SendTicketRecords(ctx context.Context, records ...TicketRecord) error {
	return p.send(ctx, "ticket", len(records), func(i int) (string, value) { return records[i].WindowID, &records[i].Ticket })
}

// value is an edge or a ticket.
type value interface {
	AppendJSON([]byte) ([]byte, error)
}

type checkedEdge event.Edge

func (e *checkedEdge) AppendJSON(b []byte) ([]byte, error) {
	if err := (*event.Edge)(e).Check(); err != nil {
		return b, err
	}
	return (*event.Edge)(e).AppendJSON(b), nil
}

func (p *Producer) send(ctx context.Context, noun string, count int, record func(int) (string, value)) error {
	messages, err := encode(noun, count, record)
	if err != nil || count == 0 {
		return err
	}
	if err := p.findTopic(ctx); err != nil {
		return err
	}
	// One batch at a time: the writer would go on past a failed one, and leave a gap.
	for len(messages) > 0 {
		n := batchLength(messages)
		if err := p.writer.WriteMessages(ctx, messages[:n]...); err != nil {
			return fmt.Errorf("writing to the topic %s: %w", p.writer.Topic, kafkago.Explain(err))
		}
		messages = messages[n:]
	}
	return nil
}

// encode leaves the records' timestamps to the writer. An old event time there
// would have the broker's retention delete the edges at once.
func encode(noun string, count int, record func(int) (string, value)) ([]kafka.Message, error) {
	const usualSize = 80
	messages := make([]kafka.Message, count)
	text := make([]byte, 0, usualSize*count)
	for i := range messages {
		windowID, value := record(i)
		start := len(text)
		var err error
		text, err = value.AppendJSON(append(text, windowID...))
		if windowID == "" || !utf8.ValidString(windowID) {
			err = fmt.Errorf("the window id is %q; give a name in UTF-8", windowID)
		}
		if size := len(text) - start; err == nil && size > batchBytes-recordOverhead {
			err = fmt.Errorf("it has %d bytes, and a record holds at most %d", size, batchBytes-recordOverhead)
		}
		if err != nil {
			return nil, fmt.Errorf("%s %d of %d: %w", noun, i+1, count, err)
		}
		messages[i].Key, messages[i].Value = text[start:start+len(windowID)], text[start+len(windowID):]
	}
	return messages, nil
}

// batchLength counts the first messages that are sure to fit one batch.
func batchLength(messages []kafka.Message) int {
	size := 0
	for i := range messages {
		size += len(messages[i].Key) + len(messages[i].Value) + recordOverhead
		if size > batchBytes || i == batchRecords {
			return i
		}
	}
	return len(messages)
}

// Doubts counts the writes whose outcome was never learned. While it is 0, no
// edge has been written twice.
func (p *Producer) Doubts() int64 { return p.transport.doubts.Load() }

// Close gives up any write that is still under way, and closes the connections.
func (p *Producer) Close() error {
	p.transport.close()
	defer p.transport.inner.CloseIdleConnections()
	return p.writer.Close()
}
