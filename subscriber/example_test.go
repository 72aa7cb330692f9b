package subscriber_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log"

	"github.com/twmb/franz-go/pkg/kfake"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/subscriber"
)

func Example() {
	address, stop := brokerWith(
		`{"version":1,"window_id":"nyc","snapshot":1,"first":1,"last":1,"size":1,"part":1,"parts":1,
			"edges":[{"u":"driver-17","v":"rider-4","w":12.5,"seq":1}]}`,
		`{"version":1,"window_id":"nyc","snapshot":2,"first":1,"last":2,"size":2,"part":1,"parts":1,
			"base":1,"added":[{"u":"driver-3","v":"rider-9","w":8,"seq":2}],"removed":[]}`)
	defer stop()

	cluster := config.Kafka{Brokers: []string{address}}
	snapshots, err := subscriber.New(cluster, "matchings", subscriber.Options{UntilEnd: true})
	if err != nil {
		log.Print(err)
		return
	}
	defer snapshots.Close()
	for {
		snapshot, err := snapshots.Next(context.Background())
		if bad, ok := errors.AsType[*subscriber.RecordError](err); ok {
			log.Print("skipped: ", bad)
			continue
		}
		if err != nil {
			if !errors.Is(err, io.EOF) {
				log.Print(err)
			}
			return
		}
		for _, edge := range snapshot.Edges {
			fmt.Println(snapshot.WindowID, snapshot.Number, edge.U, edge.V)
		}
	}
	// Output:
	// nyc 1 driver-17 rider-4
	// nyc 2 driver-17 rider-4
	// nyc 2 driver-3 rider-9
}

// brokerWith stands in for a cluster on which the service has published these snapshots.
func brokerWith(snapshots ...string) (address string, stop func()) {
	running := kfake.MustCluster(kfake.SeedTopics(1, "matchings"))
	address = running.ListenAddrs()[0]
	client, err := kgo.NewClient(kgo.SeedBrokers(address), kgo.DefaultProduceTopic("matchings"))
	for i := 0; i < len(snapshots) && err == nil; i++ {
		err = client.ProduceSync(context.Background(), kgo.KeyStringRecord("nyc", snapshots[i])).FirstErr()
	}
	if err != nil {
		log.Fatal(err)
	}
	client.Close()
	return address, running.Close
}
