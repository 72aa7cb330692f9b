package connect_test

import (
	"context"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kfake"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/slidematch/slidematch/internal/kafka/connect"
	"github.com/slidematch/slidematch/internal/testkit/kafkatest"
)

// The proxy accepts a connection to the dead broker, and then closes it.
func TestAClientLeavesADeadCoordinatorBehindAProxy(t *testing.T) {
	t.Parallel()
	fake, err := kfake.NewCluster(kfake.NumBrokers(3))
	if err != nil {
		t.Fatal(err)
	}
	defer fake.Close()
	cluster := kafkatest.Cluster{Fake: fake}
	cluster.Settings.Brokers = fake.ListenAddrs()
	proxy := cluster.Proxy(t)
	client, err := connect.NewClient(proxy.Settings)
	if err != nil {
		t.Fatal(err)
	}
	defer client.Close()

	id := "orders"
	expectAnswer := func() {
		t.Helper()
		ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
		defer cancel()
		request := kmsg.NewPtrInitProducerIDRequest()
		request.TransactionalID, request.TransactionTimeoutMillis = &id, 10_000
		response, err := request.RequestWith(ctx, client)
		if err == nil {
			err = kerr.ErrorForCode(response.ErrorCode)
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	expectAnswer()
	if err := fake.RemoveNode(fake.CoordinatorFor(id)); err != nil {
		t.Fatal(err)
	}
	proxy.Cut()
	expectAnswer()
}
