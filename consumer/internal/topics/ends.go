package topics

import (
	"context"
	"errors"
	"fmt"

	"github.com/twmb/franz-go/pkg/kadm"
)

// ListEnds returns an offset for each partition, by number.
func ListEnds(ctx context.Context, list func(context.Context, ...string) (kadm.ListedOffsets, error), topic Topic) ([]int64, error) {
	listed, err := list(ctx, topic.Name)
	if err = errors.Join(err, listed.Error()); err != nil {
		return nil, fmt.Errorf("listing the offsets of topic %s: %w", topic.Name, err)
	}
	ends := make([]int64, max(len(listed[topic.Name]), topic.Partitions))
	for partition := range ends {
		end, found := listed.Lookup(topic.Name, int32(partition))
		if !found {
			return nil, fmt.Errorf("the brokers gave no offset for topic %s, partition %d", topic.Name, partition)
		}
		ends[partition] = end.Offset
	}
	return ends, nil
}
