package kafkatest_test

import (
	"bufio"
	"fmt"
	"net"
	"os"
	"os/exec"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/slidematch/slidematch/internal/kafka/broker"
	"github.com/slidematch/slidematch/internal/testkit/kafkatest"
	"github.com/slidematch/slidematch/internal/testkit/testtool"
)

func values(records []*kgo.Record) string {
	var all []string
	for _, record := range records {
		if record.Attrs.IsControl() {
			all = append(all, "marker")
		} else {
			all = append(all, string(record.Value))
		}
	}
	return strings.Join(all, " ")
}

func TestCommittedHidesWhatLogShows(t *testing.T) {
	kafkatest.Each(t, func(t *testing.T, cluster *kafkatest.Cluster) {
		ctx, topic := kafkatest.Context(t), kafkatest.Name("topic")
		cluster.CreateTopic(t, topic, 1)
		client := cluster.Client(t, kgo.TransactionalID(topic), kgo.DefaultProduceTopic(topic))
		for _, value := range []string{"kept", "aborted"} {
			if err := client.BeginTransaction(); err != nil {
				t.Fatal(err)
			}
			if err := client.ProduceSync(ctx, kgo.StringRecord(value)).FirstErr(); err != nil {
				t.Fatal(err)
			}
			if err := client.EndTransaction(ctx, value == "kept"); err != nil {
				t.Fatal(err)
			}
		}
		if got := values(cluster.Committed(t, topic)); got != "kept" {
			t.Errorf("committed: %s", got)
		}
		if got := values(cluster.Log(t, topic)); got != "kept marker aborted marker" {
			t.Errorf("log: %s", got)
		}
	})
}

func TestProxyCutsRequestsAndResponses(t *testing.T) {
	kafkatest.Each(t, func(t *testing.T, cluster *kafkatest.Cluster) {
		topic := kafkatest.Name("topic")
		cluster.CreateTopic(t, topic, 1)
		proxy := cluster.Proxy(t)
		verdicts := []kafkatest.Verdict{kafkatest.CutRequest, kafkatest.CutResponse, kafkatest.Pass}
		var attempts atomic.Int32
		proxy.Intercept(func(request kmsg.Request) kafkatest.Verdict {
			if request.Key() != kmsg.Produce.Int16() {
				return kafkatest.Pass
			}
			return verdicts[attempts.Add(1)-1]
		})
		client := cluster.Client(t, kgo.SeedBrokers(proxy.Settings.Brokers...), kgo.DisableIdempotentWrite())
		if err := client.ProduceSync(kafkatest.Context(t), &kgo.Record{Topic: topic, Value: []byte("x")}).FirstErr(); err != nil {
			t.Fatal(err)
		}
		if got := values(cluster.Committed(t, topic)); got != "x x" || attempts.Load() != 3 {
			t.Errorf("%d attempts wrote %q, want 3 of which the last two arrive", attempts.Load(), got)
		}
	})
}

// TestMain lets the test binary play a test that starts a server, and that server.
func TestMain(m *testing.M) {
	switch os.Getenv("KAFKATEST_ROLE") {
	case "test":
		server := exec.Command(os.Args[0])
		server.Env, server.Stdout = append(os.Environ(), "KAFKATEST_ROLE=server"), os.Stdout
		process, err := kafkatest.Tether(server)
		if err != nil {
			panic(err)
		}
		fmt.Println("tethered")
		<-process.Exited
	case "server":
		server, err := broker.Start("127.0.0.1:0")
		if err != nil {
			panic(err)
		}
		fmt.Println(server.Addr())
		select {}
	default:
		m.Run()
	}
}

func TestChildDiesWithAKilledTest(t *testing.T) {
	testtool.Path(t, "sh")
	test := exec.Command(os.Args[0])
	test.Env = append(os.Environ(), "KAFKATEST_ROLE=test")
	output, err := test.StdoutPipe()
	if err != nil {
		t.Fatal(err)
	}
	process, err := kafkatest.Tether(test)
	if err != nil {
		t.Fatal(err)
	}
	var address string
	for lines, n := bufio.NewScanner(output), 0; n < 2 && lines.Scan(); n++ {
		if lines.Text() != "tethered" {
			address = lines.Text()
		}
	}
	listening := func() bool {
		connection, err := net.Dial("tcp", address)
		return err == nil && connection.Close() == nil
	}
	if !listening() {
		t.Fatalf("nothing listens on %q", address)
	}
	process.End(os.Kill)
	kafkatest.Eventually(t, "the server to die", func() bool { return !listening() })
}
