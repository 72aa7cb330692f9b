//go:build unix

package integration

import (
	"context"
	"sync"
	"sync/atomic"
	"time"

	"github.com/twmb/franz-go/pkg/kadm"

	"github.com/slidematch/slidematch/internal/testkit/kafkatest"
)

// progressBound is the tests' session timeout plus ten seconds.
const progressBound = 13 * time.Second

// faultTime is when a fault was last injected.
type faultTime struct{ atomic.Int64 }

func (f *faultTime) note()                { f.Store(time.Now().UnixNano()) }
func (f *faultTime) since() time.Duration { return time.Since(time.Unix(0, f.Load())) }

// watchProgress finds the longest that a partition with records to read commits nothing after a fault. The function that it returns ends that.
func (d *deployment) watchProgress(faults ...*faultTime) (longest func() time.Duration) {
	ctx, stop := context.WithCancel(d.tb.Context())
	type standing struct {
		offset int64
		since  time.Time
	}
	var worst time.Duration
	var watcher sync.WaitGroup
	watcher.Go(func() {
		for stood := map[int32]standing{}; ctx.Err() == nil; time.Sleep(200 * time.Millisecond) {
			asked := time.Now()
			asking, cancel := context.WithTimeout(ctx, 2*time.Second)
			ends, _ := d.admin.ListEndOffsets(asking, d.input)
			committed, err := d.admin.FetchOffsets(asking, d.group)
			if cancel(); err != nil {
				continue
			}
			ends.Each(func(end kadm.ListedOffset) {
				offset, known := committed.Lookup(end.Topic, end.Partition)
				if last, seen := stood[end.Partition]; !seen || !known || last.offset != offset.At || end.Err == nil && end.Offset <= offset.At {
					stood[end.Partition] = standing{offset.At, time.Now()}
				}
				stalled := asked.Sub(stood[end.Partition].since)
				for _, fault := range faults {
					stalled = min(stalled, fault.since())
				}
				if stalled > progressBound && worst <= progressBound {
					d.tb.Logf("at %s, partition %d has stood at offset %d for %v", asked.UTC().Format(time.TimeOnly), end.Partition, offset.At, stalled)
				}
				worst = max(worst, stalled)
			})
		}
	})
	longest = func() time.Duration {
		stop()
		watcher.Wait()
		return worst
	}
	d.tb.Cleanup(func() { longest() })
	return longest
}

func (d *deployment) leadsNothing(node *kafkatest.Node) bool {
	ctx, cancel := context.WithTimeout(d.tb.Context(), time.Second)
	defer cancel()
	topics, err := d.admin.ListTopicsWithInternal(ctx)
	leaderless := err != nil
	topics.EachPartition(func(p kadm.PartitionDetail) { leaderless = leaderless || p.Leader < 0 || int(p.Leader) == node.ID })
	return !leaderless
}
