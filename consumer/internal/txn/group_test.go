package txn

import (
	"sync/atomic"
	"testing"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/slidematch/slidematch/consumer/internal/topics"
	"github.com/slidematch/slidematch/internal/testkit/kafkatest"
)

func TestATakeoverWaitsForTheOffsetOfAnOpenTransaction(t *testing.T) {
	const before, after = 10, 20
	cluster := kafkatest.Embedded(t)
	var asked atomic.Int32
	// As a broker does: the transaction commits after the second request.
	cluster.Fake.ControlKey(kmsg.OffsetFetch.Int16(), func(request kmsg.Request) (kmsg.Response, error, bool) {
		cluster.Fake.KeepControl()
		answer := kmsg.OffsetFetchResponseGroupTopicPartition{Offset: before}
		if asked.Add(1) > 2 {
			answer.Offset = after
		} else if request.(*kmsg.OffsetFetchRequest).RequireStable {
			answer.Offset, answer.ErrorCode = -1, kerr.UnstableOffsetCommit.Code
		}
		response := request.ResponseKind().(*kmsg.OffsetFetchResponse)
		response.Groups = []kmsg.OffsetFetchResponseGroup{{Group: "group", Topics: []kmsg.OffsetFetchResponseGroupTopic{
			{Topic: "edges", Partitions: []kmsg.OffsetFetchResponseGroupTopicPartition{answer}},
		}}}
		return response, nil, true
	})
	cluster.CreateTopic(t, "edges", 1)
	position, err := NewGroup("group", cluster.Client(t), nil).Committed(kafkatest.Context(t), topics.Partition{Topic: topics.Topic{Name: "edges"}})
	if err != nil || position.Offset != after {
		t.Errorf("the takeover begins at %d, want %d: %v", position.Offset, after, err)
	}
}
