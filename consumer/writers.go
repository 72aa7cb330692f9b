package consumer

import (
	"context"
	"log/slog"
	"maps"
	"regexp"
	"slices"
	"time"

	"github.com/twmb/franz-go/pkg/kadm"

	"github.com/slidematch/slidematch/consumer/internal/clock"
	"github.com/slidematch/slidematch/consumer/internal/txn"
)

const (
	// recentWrite is how long ago another group must have stopped for it not to count.
	recentWrite = 10 * time.Minute
	// writersPause is the longest time between two looks.
	writersPause = 5 * time.Minute
)

var serviceID = regexp.MustCompile(`^(.+)-(?:match|repartition)-\d+(?:` + txn.StandbySuffix + `)?$`)

// watchWriters warns of other groups that write the output topic. It needs more
// than the documented ACLs and brokers from Kafka 3.0 on, and is silent without them.
func watchWriters(ctx context.Context, admin *kadm.Client, group, output string, log *slog.Logger) {
	for pause := checkInterval; ; pause = min(2*pause, writersPause) {
		others := otherWriters(ctx, admin, group, output)
		for other := range others {
			log.Warn("another group writes the output topic, so subscribers get two sets of snapshots mixed; give each group an --output-topic of its own",
				"topic", output, "other_group", other)
		}
		if len(others) > 0 {
			pause = writersPause
		}
		if !clock.Sleep(ctx, pause) {
			return
		}
	}
}

func otherWriters(ctx context.Context, admin *kadm.Client, group, output string) map[string]bool {
	ctx, cancel := context.WithTimeout(ctx, checkTimeout)
	defer cancel()
	described, _ := admin.DescribeProducers(ctx, kadm.TopicsSet{output: nil})
	recent := map[int64]bool{}
	described.EachProducer(func(p kadm.DescribedProducer) {
		if time.Since(time.UnixMilli(p.LastTimestamp)) < recentWrite {
			recent[p.ProducerID] = true
		}
	})
	if len(recent) == 0 {
		return nil
	}
	transactions, _ := admin.ListTransactions(ctx, slices.Collect(maps.Keys(recent)), nil)
	others := map[string]bool{}
	for id, t := range transactions {
		if found := serviceID.FindStringSubmatch(id); found != nil && found[1] != group && recent[t.ProducerID] {
			others[found[1]] = true
		}
	}
	return others
}
