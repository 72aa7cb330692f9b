package consumer_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"log/slog"

	"github.com/twmb/franz-go/pkg/kfake"

	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/consumer"
	"github.com/slidematch/slidematch/event"
	"github.com/slidematch/slidematch/producer"
	"github.com/slidematch/slidematch/subscriber"
)

func Example() {
	cluster := kfake.MustCluster(kfake.NumBrokers(1), kfake.SeedTopics(1, "edges")) // stands in for yours
	defer cluster.Close()
	settings := config.Default[config.Service]()
	settings.Brokers, settings.ReplicationFactor, settings.HTTPAddr = cluster.ListenAddrs(), 1, "off"
	settings.Window, settings.Hop = "3", "3"

	ctx, stop := context.WithCancel(context.Background())
	stopped := make(chan error)
	go func() { stopped <- consumer.Run(ctx, settings, slog.New(slog.DiscardHandler)) }()

	snapshot := offer(ctx, settings,
		event.Edge{U: "ann", V: "ride-1", W: 4}, event.Edge{U: "bob", V: "ride-1", W: 5}, event.Edge{U: "bob", V: "ride-2", W: 3})
	fmt.Println(snapshot.Size, "pairs, worth", snapshot.Weight)

	stop()
	fmt.Println("stopped:", <-stopped)
	// Output:
	// 2 pairs, worth 7
	// stopped: <nil>
}

// offer sends edges, and returns the first snapshot that is not early.
func offer(ctx context.Context, settings config.Service, edges ...event.Edge) (snapshot event.Snapshot) {
	sender, err := producer.New(settings.Kafka, settings.InputTopic)
	if err != nil {
		log.Fatal(err)
	}
	if err := errors.Join(sender.Send(ctx, "nyc", edges...), sender.Close()); err != nil {
		log.Fatal(err)
	}
	snapshots, err := subscriber.New(settings.Kafka, settings.OutputTopic, subscriber.Options{})
	for err == nil && (snapshot.Number == 0 || snapshot.Early) {
		snapshot, err = snapshots.Next(ctx)
	}
	if err != nil {
		log.Fatal(err)
	}
	snapshots.Close()
	return snapshot
}
