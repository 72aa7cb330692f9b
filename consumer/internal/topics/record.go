package topics

import (
	"cmp"
	"context"
	"fmt"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"
)

// RecordAt returns the record with that offset, committed or not, or nil if compaction has removed it.
// It asks the leader once, since a consumer cannot tell a missing record from a slow answer.
func RecordAt(ctx context.Context, client *kgo.Client, topic string, partition int32, offset int64) (*kgo.Record, error) {
	records, err := fetchBatch(ctx, client, topic, partition, offset)
	for kerr.IsRetriable(err) && pause(ctx) {
		records, err = fetchBatch(ctx, client, topic, partition, offset)
	}
	if err != nil {
		return nil, fmt.Errorf("reading offset %d of topic %s, partition %d: %w", offset, topic, partition, err)
	}
	if len(records) == 0 || records[0].Offset != offset {
		return nil, nil
	}
	return records[0], nil
}

func fetchBatch(ctx context.Context, client *kgo.Client, topic string, partition int32, offset int64) ([]*kgo.Record, error) {
	asked := kmsg.NewPtrMetadataRequest()
	asked.Topics = []kmsg.MetadataRequestTopic{{Topic: &topic}}
	metadata, err := asked.RequestWith(ctx, client)
	if err != nil {
		return nil, err
	}
	leader := int32(-1)
	var id kadm.TopicID
	for _, described := range metadata.Topics {
		id, err = described.TopicID, kerr.ErrorForCode(described.ErrorCode)
		for _, p := range described.Partitions {
			if p.Partition == partition {
				leader = p.Leader
			}
		}
	}
	if err != nil || leader < 0 {
		return nil, cmp.Or[error](err, kerr.LeaderNotAvailable)
	}

	wanted := kmsg.NewFetchRequestTopicPartition()
	// A broker sends the first batch whole, whatever the limit.
	wanted.Partition, wanted.FetchOffset, wanted.PartitionMaxBytes = partition, offset, 1
	request := kmsg.NewPtrFetchRequest()
	request.Topics = []kmsg.FetchRequestTopic{{Topic: topic, TopicID: id, Partitions: []kmsg.FetchRequestTopicPartition{wanted}}}
	response, err := request.RequestWith(ctx, client.Broker(int(leader)))
	if err != nil {
		return nil, err
	}
	if len(response.Topics) == 0 || len(response.Topics[0].Partitions) == 0 {
		return nil, cmp.Or[error](kerr.ErrorForCode(response.ErrorCode), kerr.UnknownTopicOrPartition)
	}
	options := kgo.ProcessFetchPartitionOpts{KeepControlRecords: true, Offset: offset}
	fetched, _ := kgo.ProcessFetchPartition(options, &response.Topics[0].Partitions[0], kgo.DefaultDecompressor(), nil)
	return fetched.Records, fetched.Err
}
