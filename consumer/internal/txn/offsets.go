package txn

import (
	"context"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"
)

type topicName struct {
	name string
	id   kadm.TopicID
}

// byTopic turns the contributions into the partitions of a request.
func byTopic[P any](contributions []*Contribution, partition func(*Contribution) P) map[topicName][]P {
	grouped, names := map[topicName][]P{}, map[string]topicName{}
	for _, s := range contributions {
		topic := s.Partition.Topic
		if _, named := names[topic.Name]; !named { // a topic that has just gained an id comes with and without it
			names[topic.Name] = topicName{topic.Name, topic.ID}
		}
		grouped[names[topic.Name]] = append(grouped[names[topic.Name]], partition(s))
	}
	return grouped
}

// allTaken fails unless each contribution has an error code, and all are 0.
func allTaken(contributions []*Contribution, codes []int16) error {
	for _, code := range codes {
		if err := kerr.ErrorForCode(code); err != nil {
			return err
		}
	}
	if len(codes) < len(contributions) {
		return errNoAnswer
	}
	return nil
}

func (g *Group) addTo(ctx context.Context, p producer) error {
	request := kmsg.NewPtrAddOffsetsToTxnRequest()
	request.TransactionalID, request.ProducerID, request.ProducerEpoch = p.ID, p.number, p.epoch
	request.Group = g.Name
	response, err := request.RequestWith(ctx, p.Client)
	if err != nil {
		return err
	}
	return kerr.ErrorForCode(response.ErrorCode)
}

func (g *Group) sendOffsets(ctx context.Context, p producer, contributions []*Contribution) (err error) {
	request := kmsg.NewPtrTxnOffsetCommitRequest()
	request.TransactionalID, request.ProducerID, request.ProducerEpoch = p.ID, p.number, p.epoch
	request.Group = g.Name
	if request.MemberID, request.Generation, err = g.member(); err != nil {
		return err
	}
	for topic, partitions := range byTopic(contributions, func(s *Contribution) kmsg.TxnOffsetCommitRequestTopicPartition {
		return kmsg.TxnOffsetCommitRequestTopicPartition{Partition: s.Partition.Number, Offset: s.Offset, LeaderEpoch: -1, Metadata: &s.Note}
	}) {
		request.Topics = append(request.Topics, kmsg.TxnOffsetCommitRequestTopic{Topic: topic.name, TopicID: topic.id, Partitions: partitions})
	}
	response, err := request.RequestWith(ctx, p.Client)
	if err != nil {
		return err
	}
	var codes []int16
	for _, topic := range response.Topics {
		for _, partition := range topic.Partitions {
			codes = append(codes, partition.ErrorCode)
		}
	}
	return allTaken(contributions, codes)
}

// commitOffsets needs no transaction.
func (g *Group) commitOffsets(ctx context.Context, client *kgo.Client, contributions []*Contribution) (err error) {
	request := kmsg.NewPtrOffsetCommitRequest()
	request.Group = g.Name
	if request.MemberID, request.Generation, err = g.member(); err != nil {
		return err
	}
	for topic, partitions := range byTopic(contributions, func(s *Contribution) kmsg.OffsetCommitRequestTopicPartition {
		partition := kmsg.NewOffsetCommitRequestTopicPartition()
		partition.Partition, partition.Offset, partition.Metadata = s.Partition.Number, s.Offset, &s.Note
		return partition
	}) {
		request.Topics = append(request.Topics, kmsg.OffsetCommitRequestTopic{Topic: topic.name, TopicID: topic.id, Partitions: partitions})
	}
	response, err := request.RequestWith(ctx, client)
	if err != nil {
		return err
	}
	var codes []int16
	for _, answered := range response.Topics {
		for i := range answered.Partitions {
			codes = append(codes, answered.Partitions[i].ErrorCode)
		}
	}
	return allTaken(contributions, codes)
}
