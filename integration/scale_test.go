//go:build unix

package integration

import (
	"fmt"
	"math/rand/v2"
	"net/http"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/slidematch/slidematch/internal/testkit/kafkatest"
	"github.com/slidematch/slidematch/internal/testkit/testtool"
)

// flood sends random edges to the window ids in turn, a millisecond apart, and keeps no copy.
func (d *deployment) flood(edges, windowIDs, vertices int) {
	d.tb.Helper()
	client, random := d.cluster.Client(d.tb, kgo.DefaultProduceTopic(d.input)), rand.New(rand.NewPCG(1, 2))
	var failure kgo.FirstErrPromise
	yesterday := time.Now().AddDate(0, 0, -1)
	for i := range edges {
		value := fmt.Appendf(nil, `{"u":"driver-%d","v":"rider-%d","w":%d}`, random.IntN(vertices/2), random.IntN(vertices/2), 1+random.IntN(1000))
		record := &kgo.Record{Key: fmt.Appendf(nil, "tenant-%d", i%windowIDs), Value: value, Timestamp: yesterday.Add(time.Duration(i) * time.Millisecond)}
		client.Produce(d.tb.Context(), record, failure.Promise())
	}
	must(d.tb, failure.Err())
}

func (m *member) peakMemory() int {
	m.tb.Helper()
	peak, err := m.PeakMemory()
	if err != nil {
		testtool.Missing(m.tb, err.Error())
	}
	return peak
}

func TestHundredThousandWindowIDsFitInAGigabyte(t *testing.T) {
	testtool.Long(t)
	t.Parallel()
	const windowIDs, gigabyte = 100_000, 1_000_000_000
	d := deploy(t, kafkatest.Apache(t), 4)
	d.set("SESSION_TIMEOUT", "1m")
	d.flood(20*windowIDs, windowIDs, 1_000_000)
	m := d.run()
	d.catchUp()
	m.awaitMetric(`snapshots_total{kind="early"}`, windowIDs)
	working := m.peakMemory()
	m.stop()

	m = d.run()
	m.awaitMetric("window_ids", windowIDs)
	restored := m.peakMemory()
	t.Logf("peak resident memory: %d MB at work, %d MB for a restore", working/1e6, restored/1e6)
	if max(working, restored) > gigabyte {
		t.Fail()
	}
}

func TestIdleGroupShowsZeroLag(t *testing.T) {
	t.Parallel()
	d := deploy(t, kafkatest.Apache(t), 3)
	// This leaves a partition that ends in aborted records and a marker, and two that are empty.
	client := d.cluster.Client(t, kgo.TransactionalID(d.group+"-producer"), kgo.DefaultProduceTopic(d.input))
	for _, end := range []kgo.TransactionEndTry{kgo.TryCommit, kgo.TryAbort} {
		must(t, client.BeginTransaction())
		must(t, client.ProduceSync(t.Context(), kgo.KeyStringRecord("a", `{"u":1,"v":2}`)).FirstErr())
		must(t, client.EndTransaction(t.Context(), end))
	}
	d.cluster.Committed(t, d.input) // waits for the markers
	m := d.run()
	m.awaitMetric("edges_total", 1)
	d.await("zero lag, as Kafka and the service count it", func() bool {
		lags, err := d.admin.Lag(t.Context(), d.group)
		lag := lags[d.group].Lag
		return err == nil && len(lag[d.input]) == 3 && lag.Total() == 0 && m.metric("lag_records") == 0
	})
	if edges := m.metric("edges_total"); edges != 1 {
		t.Errorf("%v edges were counted, and one was committed", edges)
	}
}

// BenchmarkRestore restores a full window of 1,000,000 edges, beside a plain read of the same records.
func BenchmarkRestore(b *testing.B) {
	cluster := kafkatest.OwnApache(b, kafkatest.Options{FullSpeed: true})
	for name, vertices := range map[string]int{"dense": 2000, "sparse": 200_000} {
		// Between checkpoints the journal grows, and with it the work of a restore.
		for _, edges := range []int{1_050_000, 1_550_000, 1_950_000} {
			b.Run(fmt.Sprintf("%s/after=%d", name, edges), func(b *testing.B) {
				d := deploy(b, cluster, 1, "--window", "1000000")
				d.set("SESSION_TIMEOUT", "")
				d.flood(edges, 1, vertices)
				m := d.run()
				d.catchUp()
				m.stop()
				var restoring, reading float64
				var size int
				for b.Loop() {
					m := d.run()
					m.awaitStatus("/readyz", http.StatusOK)
					m.awaitMetric("restore_duration_seconds_count", 1)
					restoring += m.metric("restore_duration_seconds_sum")
					m.stop()
					began := time.Now()
					size = bytesOf(cluster.Committed(b, d.state))
					reading += time.Since(began).Seconds()
				}
				b.ReportMetric(0, "ns/op")
				b.ReportMetric(restoring/float64(b.N), "restore-s")
				b.ReportMetric(reading/float64(b.N), "read-s")
				b.ReportMetric(float64(size)/1e6, "state-MB")
			})
		}
	}
}

// BenchmarkRepartitionedBacklog merges eight partitions into one time window. Memory should not grow with the backlog.
func BenchmarkRepartitionedBacklog(b *testing.B) {
	cluster := kafkatest.OwnApache(b, kafkatest.Options{FullSpeed: true})
	for _, edges := range []int{2_000_000, 10_000_000} {
		b.Run(fmt.Sprint("edges=", edges), func(b *testing.B) {
			for b.Loop() {
				d := deploy(b, cluster, 8, "--window", "1m", "--hop", "30s", "--fixed-window-id", "all")
				d.repartition = d.group + "-repartition"
				d.flood(edges, 1000, 2000)
				began, m := time.Now(), d.run()
				if d.catchUp(); m.metric("dead_letters_total") > 0 {
					b.Error("some edges were late")
				}
				b.ReportMetric(float64(edges)/time.Since(began).Seconds(), "edges/s")
				b.ReportMetric(float64(m.peakMemory())/1e6, "peak-MB")
				m.stop()
			}
			b.ReportMetric(0, "ns/op")
		})
	}
}

// BenchmarkPartitionedBacklog spreads one backlog over few partitions and over many. Neither speed nor memory should depend much on that.
func BenchmarkPartitionedBacklog(b *testing.B) {
	const edges = 6_000_000
	cluster := kafkatest.OwnApache(b, kafkatest.Options{FullSpeed: true})
	for _, partitions := range []int32{4, 256} {
		b.Run(fmt.Sprint("partitions=", partitions), func(b *testing.B) {
			for b.Loop() {
				d := deploy(b, cluster, partitions, "--window", "2000", "--hop", "1000")
				d.set("SESSION_TIMEOUT", "1m")
				d.flood(edges, 1000, 200)
				m := d.run()
				m.awaitMetric("edges_total", edges/10)
				began, before := time.Now(), m.metric("edges_total")
				m.awaitMetric("edges_total", edges)
				b.ReportMetric((edges-before)/time.Since(began).Seconds(), "edges/s")
				b.ReportMetric(float64(m.peakMemory())/1e6, "peak-MB")
				m.stop()
			}
			b.ReportMetric(0, "ns/op")
		})
	}
}

// BenchmarkFailover times the gap from a kill -9 in an open transaction to the
// next snapshot of each window id, with the default timeouts of service and broker.
func BenchmarkFailover(b *testing.B) {
	cluster := kafkatest.OwnApache(b, kafkatest.Options{FullSpeed: true, Properties: map[string]string{
		"group.initial.rebalance.delay.ms": "3000", "transaction.abort.timed.out.transaction.cleanup.interval.ms": "10000",
	}})
	for name, standby := range map[string]bool{"restart": false, "survivor": true} {
		b.Run(name, func(b *testing.B) {
			d := deploy(b, cluster, 4, smallWindow...)
			d.set("SESSION_TIMEOUT", "")
			d.newWorkload(1, 12, 100).keepSending()
			var longest time.Duration
			for b.Loop() {
				victim := d.proxied().start()
				if standby {
					d.run()
				}
				d.awaitGroupOf(len(d.members))
				victim.awaitMetric("edges_total", 1)
				victim.killAt(committing, kafkatest.CutRequest)()
				killed := time.Now()
				if !standby {
					d.run()
				}
				// The snapshots of the edges sent since the kill commit with these offsets.
				time.Sleep(2 * time.Second)
				d.catchUp()
				longest = max(longest, time.Since(killed))
				d.members[0].stop()
			}
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(longest.Seconds(), "longest-gap-s")
		})
	}
}
