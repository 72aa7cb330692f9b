package producer_test

import (
	"context"
	"fmt"
	"log"

	"github.com/twmb/franz-go/pkg/kfake"

	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/event"
	"github.com/slidematch/slidematch/producer"
)

func Example() {
	cluster := kfake.MustCluster(kfake.SeedTopics(1, "edges")) // stands in for yours
	defer cluster.Close()

	edges, err := producer.New(config.Kafka{Brokers: cluster.ListenAddrs()}, "edges")
	if err != nil {
		log.Print(err)
		return
	}
	err = edges.Send(context.Background(), "nyc",
		event.Edge{U: "driver-17", V: "rider-4", W: 12.5, ID: "offer-991"},
		event.Edge{U: "driver-17", V: "rider-9", W: 8})
	fmt.Println(err, edges.Doubts(), edges.Close())
	// Output: <nil> 0 <nil>
}
