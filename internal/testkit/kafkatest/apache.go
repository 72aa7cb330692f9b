package kafkatest

import (
	"context"
	"crypto/rand"
	"encoding/base64"
	"fmt"
	"maps"
	"path/filepath"
	"strconv"
	"strings"

	"golang.org/x/sync/errgroup"
)

// Options shape an Apache Kafka cluster. The zero value is one node in plain text.
type Options struct {
	// Nodes is 1 or 3. Each is both broker and controller, and holds every partition.
	Nodes int
	// Secure adds an authorizer, a listener for TLS with SASL and one for mutual TLS.
	Secure bool
	// FullSpeed gives the JVM its optimising compiler and a larger heap. It is for
	// benchmarks: the broker starts more slowly, and runs as it would in production.
	FullSpeed bool
	// Properties override the broker's settings.
	Properties map[string]string
}

// StartApache starts Apache Kafka, and returns once every node serves. The
// cluster ends with [Cluster.Close] or with this process. ctx bounds only the start.
func StartApache(ctx context.Context, options Options) (*Cluster, error) {
	if err := require("java", "sh"); err != nil {
		return nil, err
	}
	jars, err := classPath(ctx)
	if err != nil {
		return nil, err
	}
	dir, remove, err := TempDir("")
	if err != nil {
		return nil, err
	}
	cluster := &Cluster{remove: remove}
	if err := cluster.launch(ctx, dir, jars, options); err != nil {
		cluster.Close()
		return nil, fmt.Errorf("starting Apache Kafka: %w", err)
	}
	return cluster, nil
}

func (c *Cluster) launch(ctx context.Context, dir, jars string, options Options) (err error) {
	flags := jvmFlags(jars, options)
	if options.Secure {
		if c.authority, err = NewAuthority(dir); err != nil {
			return err
		}
		if c.issuer, err = newIssuer(dir); err != nil {
			return err
		}
		flags = append(flags, "-Dorg.apache.kafka.sasl.oauthbearer.allowed.urls="+c.issuer.keys)
	}
	for id := range max(options.Nodes, 1) {
		node, err := newNode(id, filepath.Join(dir, strconv.Itoa(id)), flags)
		if err != nil {
			return err
		}
		c.Nodes = append(c.Nodes, node)
		c.Settings.Brokers = append(c.Settings.Brokers, node.addresses[plainListener])
	}
	clusterID := newClusterID()
	group, ctx := errgroup.WithContext(ctx)
	for _, node := range c.Nodes {
		group.Go(func() error {
			if err := node.format(ctx, clusterID, c.properties(node, options)); err != nil {
				return err
			}
			return node.Start(ctx)
		})
	}
	return group.Wait()
}

func jvmFlags(jars string, options Options) []string {
	flags := []string{"-cp", jars, "-XX:-UsePerfData", "-Djava.net.preferIPv4Stack=true",
		"-Dorg.slf4j.simpleLogger.defaultLogLevel=warn", "-Dorg.slf4j.simpleLogger.showDateTime=true"}
	if options.FullSpeed {
		return append(flags, "-Xms1g", "-Xmx1g")
	}
	return append(flags, "-Xms192m", "-Xmx512m", "-XX:+UseSerialGC", "-XX:TieredStopAtLevel=1")
}

func newClusterID() string {
	id := make([]byte, 16)
	_, _ = rand.Read(id[1:]) // the first byte stays 0, so that the text never starts with a dash
	return base64.RawURLEncoding.EncodeToString(id)
}

func (c *Cluster) properties(node *Node, options Options) map[string]string {
	var voters []string
	for _, voter := range c.Nodes {
		voters = append(voters, fmt.Sprintf("%d@%s", voter.ID, voter.addresses[controllerListener]))
	}
	replicas, inSync := strconv.Itoa(len(c.Nodes)), strconv.Itoa(len(c.Nodes)/2+1)
	properties := map[string]string{
		"process.roles":             "broker,controller",
		"node.id":                   strconv.Itoa(node.ID),
		"log.dirs":                  node.DataDir(),
		"controller.quorum.voters":  strings.Join(voters, ","),
		"controller.listener.names": controllerListener,
		"listeners":                 node.listeners(plainListener, controllerListener),

		"default.replication.factor":               replicas,
		"offsets.topic.replication.factor":         replicas,
		"transaction.state.log.replication.factor": replicas,
		"min.insync.replicas":                      inSync,
		"transaction.state.log.min.isr":            inSync,
	}
	maps.Copy(properties, smallAndQuick)
	if options.Secure {
		maps.Copy(properties, c.authority.brokerProperties())
		maps.Copy(properties, c.issuer.brokerProperties())
		properties["listeners"] = node.listeners(plainListener, controllerListener, saslListener, mutualListener)
	}
	maps.Copy(properties, options.Properties)
	return properties
}

// smallAndQuick shrinks the broker and shortens its timers. None changes what it promises.
var smallAndQuick = map[string]string{
	"num.partitions":                       "4",
	"offsets.topic.num.partitions":         "2",
	"transaction.state.log.num.partitions": "2",
	"num.network.threads":                  "2",
	"num.io.threads":                       "4",
	"background.threads":                   "2",
	"log.index.size.max.bytes":             "1048576",
	"log.cleaner.dedupe.buffer.size":       "16777216",

	"log.cleaner.backoff.ms":           "500",
	"group.initial.rebalance.delay.ms": "0",
	"group.min.session.timeout.ms":     "1000",
	"broker.heartbeat.interval.ms":     "500",
	"broker.session.timeout.ms":        "5000",
	// Records carry the times of old data sets, which retention would take for their age.
	"log.retention.ms": "-1",

	"transaction.abort.timed.out.transaction.cleanup.interval.ms": "500",
}
