package subscriber_test

import (
	"context"
	"errors"
	"fmt"
	"log"

	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/subscriber"
)

func dispatch(ctx context.Context, cluster config.Kafka, sendCab func(id, cab, rider string) error) error {
	options := subscriber.Options{Group: "dispatcher"}
	assignments, err := subscriber.New(cluster, "matchings", options)
	if err != nil {
		return err
	}
	defer assignments.Close()
	for {
		snapshot, err := assignments.Next(ctx)
		if err != nil {
			return err // after a RecordError, you may go on
		}
		for _, pair := range snapshot.Edges {
			if err := sendCab(pair.Assignment.ID, pair.U, pair.V); err != nil {
				return err
			}
		}
		if err := assignments.Commit(ctx); err != nil {
			log.Print("the snapshot may come again: ", err)
		}
	}
}

// A dispatcher fails at the second snapshot. When it starts again, it goes on from there.
func ExampleSubscriber_Commit() {
	address, stop := brokerWith(
		`{"version":1,"window_id":"nyc","snapshot":1,"last":1,"assign":true,"size":1,"part":1,"parts":1,
			"edges":[{"u":"ann","v":"rider-1","w":300,"seq":1,"assignment":{"id":"nyc:1:1"}}]}`,
		`{"version":1,"window_id":"nyc","snapshot":2,"last":2,"assign":true,"size":1,"part":1,"parts":1,
			"edges":[{"u":"bob","v":"rider-2","w":500,"seq":2,"assignment":{"id":"nyc:2:2"}}]}`)
	defer stop()

	for range 2 {
		fmt.Println(dispatch(context.Background(), config.Kafka{Brokers: []string{address}}, func(id, cab, rider string) error {
			if cab == "bob" {
				return errors.New(id + ": bob cannot be reached")
			}
			fmt.Println(id+":", cab, "goes to", rider)
			return nil
		}))
	}
	// Output:
	// nyc:1:1: ann goes to rider-1
	// nyc:2:2: bob cannot be reached
	// nyc:2:2: bob cannot be reached
}
