package producer_test

import (
	"context"
	"fmt"
	"log"
	"time"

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

// A service that runs with --rule takes tickets, and makes the edges itself.
func ExampleProducer_SendTickets() {
	cluster := kfake.MustCluster(kfake.SeedTopics(1, "tickets")) // stands in for yours
	defer cluster.Close()

	queue, err := producer.New(config.Kafka{Brokers: cluster.ListenAddrs()}, "tickets")
	if err != nil {
		log.Print(err)
		return
	}
	now := time.Now()
	err = queue.SendTickets(context.Background(), "ranked",
		event.Ticket{ID: "ann", Time: now, Fields: map[string]any{"rating": 1530, "blocked": []string{"bob"}}},
		event.Ticket{ID: "cy", Time: now, Until: now.Add(30 * time.Second), Fields: map[string]any{"rating": 1490, "blocked": []string{}}},
		event.Ticket{Op: event.Leave, ID: "bob", Time: now},
		event.Ticket{Op: event.Release, Assignment: "ranked:883159200:3"})
	fmt.Println(err, queue.Close())
	// Output: <nil> <nil>
}
