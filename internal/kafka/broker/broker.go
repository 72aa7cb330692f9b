// Package broker is an in-memory Kafka broker for development, demos and
// tests. It keeps every record until it is closed, and has no security.
package broker

import (
	"fmt"
	"net"

	"github.com/twmb/franz-go/pkg/kfake"

	"github.com/slidematch/slidematch/config"
)

// Broker is a running broker.
type Broker struct {
	// Fake lets a test inject faults.
	Fake    *kfake.Cluster
	address string
}

// Start listens on a host:port address, where port 0 picks a free one. The
// broker creates a topic on first use by a client that allows it.
// Options override the defaults.
func Start(listen string, options ...kfake.Opt) (*Broker, error) {
	listener, err := net.Listen("tcp", listen)
	if err != nil {
		return nil, fmt.Errorf("starting the broker: %w", err)
	}
	fake, err := kfake.NewCluster(append([]kfake.Opt{
		kfake.NumBrokers(1),
		kfake.ListenFn(func(string, string) (net.Listener, error) { return listener, nil }),
		kfake.AllowAutoTopicCreation(),
		kfake.DefaultNumPartitions(config.Default[config.Broker]().Partitions),
		kfake.GroupMinSessionTimeout(0),
		kfake.BrokerConfigs(map[string]string{
			"default.replication.factor": "1",
			// kfake loses a committed value if it compacts during a transaction, so put that off for a century.
			"log.cleaner.backoff.ms": "3153600000000",
		}),
	}, options...)...)
	if err != nil {
		_ = listener.Close()
		return nil, fmt.Errorf("starting the broker: %w", err)
	}
	return &Broker{Fake: fake, address: listener.Addr().String()}, nil
}

// Addr returns the host:port address that the broker listens on.
func (b *Broker) Addr() string { return b.address }

// Settings returns the settings that reach the broker.
func (b *Broker) Settings() config.Kafka { return config.Kafka{Brokers: []string{b.address}} }

// Close stops the broker and forgets its records.
func (b *Broker) Close() { b.Fake.Close() }
