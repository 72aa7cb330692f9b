//go:build unix

package main

import (
	"context"
	"encoding/binary"
	"hash/crc32"
	"time"

	"github.com/klauspost/compress/s2"
	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"
)

// sender writes a topic's records in batches of its own making. It stands in for producers on other
// machines: a client would take a fifth of the two cores that the service and the broker have to share.
type sender struct {
	client  *kgo.Client
	topic   *topic
	topicID [16]byte
	// partitions has that of each key, and batches the unsent records of each partition.
	partitions []int
	batches    []kmsg.RecordBatch
	encoded    []byte
}

func (c *cluster) newSender(t *topic) (*sender, error) {
	topics, err := c.admin.ListTopics(c.ctx, t.name)
	if err != nil {
		return nil, err
	}
	s := &sender{client: c.client, topic: t, topicID: topics[t.name].ID, batches: make([]kmsg.RecordBatch, t.partitions)}
	partitioner := kgo.StickyKeyPartitioner(nil).ForTopic(t.name)
	for _, key := range t.keys {
		s.partitions = append(s.partitions, partitioner.Partition(&kgo.Record{Key: key}, t.partitions))
	}
	return s, topics.Error()
}

func (s *sender) add(i int) {
	id := i % len(s.partitions)
	batch := &s.batches[s.partitions[id]]
	record := kmsg.Record{OffsetDelta: batch.NumRecords, Key: s.topic.keys[id], Value: s.topic.values[i%len(s.topic.values)]}
	s.encoded = record.AppendTo(s.encoded[:0])
	body := s.encoded[1:] // after the length, which was not known
	batch.Records = append(binary.AppendVarint(batch.Records, int64(len(body))), body...)
	batch.NumRecords++
}

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// sealed returns a batch as it travels, compressed with Snappy.
func sealed(batch kmsg.RecordBatch) []byte {
	const lengthAt, lengthEnd, checksumAt, checksumEnd, snappy = 8, 12, 17, 21, 2
	now := time.Now().UnixMilli()
	batch.Magic, batch.Attributes, batch.Records = 2, snappy, s2.EncodeSnappy(nil, batch.Records)
	batch.LastOffsetDelta, batch.FirstTimestamp, batch.MaxTimestamp = batch.NumRecords-1, now, now
	batch.ProducerID, batch.ProducerEpoch, batch.FirstSequence = -1, -1, -1
	raw := batch.AppendTo(nil)
	binary.BigEndian.PutUint32(raw[lengthAt:], uint32(len(raw)-lengthEnd))
	binary.BigEndian.PutUint32(raw[checksumAt:], crc32.Checksum(raw[checksumEnd:], castagnoli))
	return raw
}

// flush returns once the broker has the records.
func (s *sender) flush(ctx context.Context) error {
	topic := kmsg.ProduceRequestTopic{Topic: s.topic.name, TopicID: s.topicID}
	for p, batch := range s.batches {
		if batch.NumRecords > 0 {
			topic.Partitions = append(topic.Partitions, kmsg.ProduceRequestTopicPartition{Partition: int32(p), Records: sealed(batch)})
			s.batches[p] = kmsg.RecordBatch{Records: batch.Records[:0]}
		}
	}
	if len(topic.Partitions) == 0 {
		return nil
	}
	request := kmsg.ProduceRequest{Acks: -1, TimeoutMillis: 30_000, Topics: []kmsg.ProduceRequestTopic{topic}}
	response, err := request.RequestWith(ctx, s.client)
	if err != nil {
		return err
	}
	for _, answer := range response.Topics[0].Partitions {
		if err := kerr.ErrorForCode(answer.ErrorCode); err != nil {
			return err
		}
	}
	return nil
}
