// Package kafkatest runs tests against Kafka: the embedded broker, and Apache
// Kafka, which it fetches with Maven and starts on loopback.
package kafkatest

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kfake"

	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/internal/kafka/broker"
	"github.com/slidematch/slidematch/internal/testkit/testtool"
)

// Patience bounds every wait. It is long because only a failing test spends it.
const Patience = 4 * time.Minute

// Cluster is a running Kafka cluster.
type Cluster struct {
	// Settings reach it in plain text, with every permission.
	Settings config.Kafka
	// Fake is the embedded broker, or nil on Apache Kafka.
	Fake *kfake.Cluster
	// Nodes are Apache Kafka's brokers, indexed by id.
	Nodes []*Node

	authority *Authority
	issuer    *issuer
	remove    func()
}

// Brokers returns the value of the brokers setting.
func (c *Cluster) Brokers() string { return strings.Join(c.Settings.Brokers, ",") }

// Close stops the cluster and deletes its data.
func (c *Cluster) Close() {
	for _, node := range c.Nodes {
		node.Kill()
	}
	c.remove()
}

// Embedded starts an embedded broker for this test alone.
func Embedded(tb testing.TB, options ...kfake.Opt) *Cluster {
	tb.Helper()
	running, err := broker.Start("127.0.0.1:0", options...)
	if err != nil {
		tb.Fatal(err)
	}
	cluster := &Cluster{Settings: running.Settings(), Fake: running.Fake, remove: running.Close}
	tb.Cleanup(cluster.Close)
	return cluster
}

var shared = sync.OnceValues(func() (*Cluster, error) {
	return StartApache(context.Background(), Options{Secure: true})
})

// Apache returns the one-node Apache Kafka that all tests of this process share
// and that ends with it. Use [Name] for topics and groups, and leave its node running.
func Apache(tb testing.TB) *Cluster {
	tb.Helper()
	cluster, err := shared()
	requireStarted(tb, err)
	return cluster
}

// OwnApache starts Apache Kafka for this test alone, which may stop its nodes.
func OwnApache(tb testing.TB, options Options) *Cluster {
	tb.Helper()
	cluster, err := StartApache(tb.Context(), options)
	requireStarted(tb, err)
	tb.Cleanup(cluster.Close)
	return cluster
}

func requireStarted(tb testing.TB, err error) {
	tb.Helper()
	if program, ok := errors.AsType[missingProgram](err); ok {
		testtool.Missing(tb, string(program)+", which Apache Kafka needs,")
	}
	if err != nil {
		tb.Fatal(err)
	}
}

// Each runs a test on the embedded broker and on Apache Kafka, as the subtests
// "embedded" and "apache".
func Each(t *testing.T, test func(t *testing.T, cluster *Cluster)) {
	t.Helper()
	t.Run("embedded", func(t *testing.T) { test(t, Embedded(t)) })
	t.Run("apache", func(t *testing.T) { test(t, Apache(t)) })
}

var names atomic.Int64

// Name returns a topic, group or user name that no other test of this process has.
func Name(prefix string) string { return fmt.Sprintf("%s-%04d", prefix, names.Add(1)) }

// Context returns a context that ends with the test, or after [Patience].
func Context(tb testing.TB) context.Context {
	ctx, cancel := context.WithTimeout(tb.Context(), Patience)
	tb.Cleanup(cancel)
	return ctx
}

// Eventually waits until done reports true, and fails the test after [Patience].
func Eventually(tb testing.TB, what string, done func() bool) {
	tb.Helper()
	if err := poll(Context(tb), done); err != nil {
		tb.Fatalf("gave up waiting for %s", what)
	}
}

func poll(ctx context.Context, done func() bool) error {
	for pause := 5 * time.Millisecond; !done(); pause = min(2*pause, 200*time.Millisecond) {
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(pause):
		}
	}
	return nil
}
