package consumer_test

import (
	"net/http"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kfake"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"
	"github.com/twmb/franz-go/pkg/kversion"

	"github.com/slidematch/slidematch/internal/testkit/kafkatest"
)

func TestRecoversFromFailedRequests(t *testing.T) {
	for _, c := range []struct {
		key    kmsg.Key
		err    *kerr.Error
		aborts float64
	}{
		{kmsg.Produce, kerr.MessageTooLarge, 1},
		{kmsg.Produce, kerr.NotEnoughReplicasAfterAppend, 0},
		{kmsg.TxnOffsetCommit, kerr.ProducerFenced, 1},
		{kmsg.TxnOffsetCommit, kerr.UnknownMemberID, 1},
		{kmsg.TxnOffsetCommit, kerr.IllegalGeneration, 0},
		{kmsg.EndTxn, kerr.InvalidTxnState, 1},
		{kmsg.EndTxn, kerr.RequestTimedOut, 0},
	} {
		t.Run(c.key.Name()+" "+c.err.Message, func(t *testing.T) {
			d := embedded(t, 1)
			i := d.start()
			d.send(130, "nyc")
			i.awaitMetric("edges_total", 130)
			fault := kfake.Fault{Keys: []kmsg.Key{c.key}, Err: c.err}
			if c.key == kmsg.Produce {
				fault.Topic = d.settings.OutputTopic
			}
			injected := d.cluster.Fake.Fault(fault)
			d.send(200, "nyc")
			i.awaitMetric("edges_total", 330)
			d.expectExactlyOnce()
			if aborts := i.metric("aborts_total"); injected.Hits() != 1 || aborts != c.aborts {
				t.Errorf("%d faults and %v aborts, want 1 and %v", injected.Hits(), aborts, c.aborts)
			}
		})
	}
}

func TestBrokersBeforeTheNewTransactionProtocol(t *testing.T) {
	t.Parallel()
	d := deploy(t, kafkatest.Embedded(t, kfake.MaxVersions(kversion.V2_8_0())), 2)
	for range 2 {
		d.send(1000, cities...)
		d.runThrough()
	}
	d.expectExactlyOnce()
}

func TestTransactionThatOutlastsItsTimeout(t *testing.T) {
	d := embedded(t, 1)
	proxy := d.cluster.Proxy(t)
	d.settings.Kafka, d.settings.TransactionTimeout = proxy.Settings, time.Second
	i := d.start()
	i.awaitReady()
	var held atomic.Bool
	release := make(chan struct{})
	proxy.Intercept(func(request kmsg.Request) kafkatest.Verdict {
		if request.Key() == kmsg.EndTxn.Int16() && !held.Swap(true) {
			<-release
		}
		return kafkatest.Pass
	})
	d.send(200, "nyc")
	d.awaitCommitted()
	close(release)
	d.send(200, "nyc")
	d.awaitCommitted()
	d.expectExactlyOnce()
	if i.metric("aborts_total") == 0 {
		t.Error("no transaction failed")
	}
}

// The evicted member has no successor here, so only the group can fence it.
func TestEvictedMemberPublishesNoEarlySnapshot(t *testing.T) {
	kafkatest.Each(t, func(t *testing.T, cluster *kafkatest.Cluster) {
		t.Parallel()
		d := deploy(t, cluster, 1)
		d.send(5, "nyc")
		d.runThrough()

		proxy := cluster.Proxy(t)
		d.settings.Kafka, d.settings.IdleFlush = proxy.Settings, time.Millisecond
		began, evicted, checked := make(chan struct{}), make(chan struct{}), make(chan struct{})
		begin, evict := sync.OnceFunc(func() { close(began) }), sync.OnceFunc(func() { close(evicted) })
		defer evict()
		defer close(checked)
		proxy.Intercept(func(request kmsg.Request) kafkatest.Verdict {
			switch kmsg.Key(request.Key()) {
			case kmsg.AddOffsetsToTxn, kmsg.TxnOffsetCommit:
				begin()
				<-evicted
			case kmsg.Heartbeat: // held, so that the member does not learn of its eviction
				select {
				case <-began:
					<-checked
				default:
				}
			}
			return kafkatest.Pass
		})
		i := d.start()
		<-began
		admin := cluster.Admin(t)
		kafkatest.Eventually(t, "the eviction", func() bool {
			groups, err := admin.DescribeGroups(t.Context(), d.settings.Group)
			for _, member := range groups[d.settings.Group].Members {
				leave := kmsg.NewPtrLeaveGroupRequest()
				leave.Group, leave.Members = d.settings.Group, []kmsg.LeaveGroupRequestMember{{MemberID: member.MemberID}}
				_, _ = leave.RequestWith(t.Context(), cluster.Client(t))
			}
			return err == nil && len(groups[d.settings.Group].Members) == 0
		})
		evict()
		i.awaitLog("UNKNOWN_MEMBER_ID")
		_, _, err := cluster.Client(t, kgo.TransactionalID(d.settings.Group+"-match-0")).ProducerID(t.Context())
		check(t, err) // ends the transaction that it left open
		if got := d.snapshots(); len(got) != 0 {
			t.Errorf("the evicted member published %+v", got)
		}
	})
}

func TestRestoresFromCompactedStateAloneBehindAbortedRecords(t *testing.T) {
	d := embedded(t, 1)
	for range 4 {
		d.send(1510, "nyc", "oslo")
		d.runThrough()
	}
	state := d.settings.StateTopicName()
	before := len(d.cluster.Log(t, state))
	d.cluster.Fake.Compact()
	if after := len(d.cluster.Log(t, state)); after >= before {
		t.Fatalf("compaction left %d of %d records", after, before)
	}
	var read kadm.Offsets
	read.AddOffset(d.settings.InputTopic, 0, int64(len(d.sent)), -1)
	_, err := d.cluster.Admin(t).DeleteRecords(t.Context(), read)
	check(t, err)
	crashed := d.cluster.Client(t, kgo.TransactionalID(d.settings.Group+"-match-0"))
	check(t, crashed.BeginTransaction())
	check(t, crashed.ProduceSync(t.Context(), &kgo.Record{Topic: state, Key: []byte("cnyc"), Value: []byte("half")}).FirstErr())

	d.send(500, "nyc", "oslo")
	d.runThrough()
	d.expectExactlyOnce()
}

func TestARestoreHoldsUpNoOtherPartition(t *testing.T) {
	d := embedded(t, 2)
	d.send(700, cities...)
	d.runThrough()

	stuck := d.cluster.Fake.Fault(kfake.Fault{
		Keys: []kmsg.Key{kmsg.Fetch}, Topic: d.settings.StateTopicName(), Partitions: []int32{0}, Err: kerr.NotLeaderForPartition, Count: -1,
	})
	d.send(700, cities...)
	i := d.start()
	i.await("edges of the other partition", func() bool { return i.metric("edges_total") > 0 })
	i.await("restore progress", func() bool { return i.metric("restore_remaining_records") > 0 })
	if status, cause := i.get("/readyz"); status != 503 || !strings.Contains(cause, "partition 0 is restoring") {
		t.Errorf("/readyz answers %d %s", status, cause)
	}
	stuck.Remove()
	i.awaitReady()
	d.awaitCommitted()
	d.expectExactlyOnce()
}

func TestARestoreThatGetsNoRecordsWritesAHarmlessMarker(t *testing.T) {
	d := embedded(t, 1)
	d.send(700, cities...)
	d.runThrough()

	stateEnd := func() int64 { return d.cluster.Fake.PartitionInfo(d.settings.StateTopicName(), 0).HighWatermark }
	before := stateEnd()
	var marked atomic.Bool
	d.cluster.Fake.ControlKey(kmsg.Fetch.Int16(), func(request kmsg.Request) (kmsg.Response, error, bool) {
		d.cluster.Fake.KeepControl()
		return request.ResponseKind(), nil, !marked.Load()
	})
	d.send(700, cities...)
	i := d.start()
	i.await("the marker", func() bool { return stateEnd() > before })
	marked.Store(true)
	d.awaitCommitted()
	d.expectExactlyOnce()
}

func TestTopicsAreCreatedWithoutASettingThatTheClusterRefuses(t *testing.T) {
	d := embedded(t, 1)
	d.cluster.Fake.ControlKey(kmsg.CreateTopics.Int16(), func(request kmsg.Request) (kmsg.Response, error, bool) {
		d.cluster.Fake.KeepControl()
		topic := request.(*kmsg.CreateTopicsRequest).Topics[0]
		response := request.ResponseKind().(*kmsg.CreateTopicsResponse)
		response.Topics = []kmsg.CreateTopicsResponseTopic{{Topic: topic.Topic, ErrorCode: kerr.PolicyViolation.Code, ErrorMessage: new("segment.ms is too low")}}
		return response, nil, slices.ContainsFunc(topic.Configs, func(c kmsg.CreateTopicsRequestTopicConfig) bool { return c.Name == "segment.ms" })
	})
	d.send(200, "nyc")
	if logged := d.runThrough().logged(); !strings.Contains(logged, "setting=segment.ms") || strings.Contains(logged, "setting=segment.bytes") {
		t.Errorf("it logged %s", logged)
	}
	d.expectExactlyOnce()
}

func TestReadinessNamesBrokersThatAreFrozen(t *testing.T) {
	d := embedded(t, 1)
	proxy, thawed := d.cluster.Proxy(t), make(chan struct{})
	d.settings.Kafka = proxy.Settings
	i := d.start()
	i.awaitReady()
	proxy.Intercept(func(kmsg.Request) kafkatest.Verdict {
		<-thawed
		return kafkatest.Pass
	})
	var cause string
	i.await("the instance not to be ready", func() bool {
		var status int
		status, cause = i.get("/readyz")
		return status != http.StatusOK
	})
	close(thawed)
	if !strings.Contains(cause, proxy.Settings.Brokers[0]) || !strings.Contains(cause, "frozen") {
		t.Errorf("/readyz says %s", cause)
	}
	i.awaitReady()
}
