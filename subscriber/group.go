package subscriber

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"
)

// sessionTimeout is how long the partitions of a killed member go unread.
const sessionTimeout = 10 * time.Second

// membership hears, on the client's goroutines, which partitions the group has given.
type membership struct {
	mu sync.Mutex
	// turn counts the changes.
	turn int
	// places is nil while the group is rebalancing.
	places map[int32]place
}

func (m *membership) options(group string) []kgo.Opt {
	revoked := func(context.Context, *kgo.Client, map[string][]int32) { m.set(nil) }
	return []kgo.Opt{
		kgo.ConsumerGroup(group), kgo.DisableAutoCommit(), kgo.SessionTimeout(sessionTimeout), kgo.HeartbeatInterval(sessionTimeout / 10),
		// A rebalance waits for the caller to ask for more, so what it has handled by then is not read again.
		kgo.BlockRebalanceOnPoll(),
		// This balancer takes back every partition, so each turn starts from the committed places alone.
		kgo.Balancers(kgo.StickyBalancer()),
		kgo.OnPartitionsRevoked(revoked), kgo.OnPartitionsLost(revoked),
		kgo.OnPartitionsAssigned(func(_ context.Context, _ *kgo.Client, assigned map[string][]int32) {
			for _, partitions := range assigned {
				if len(partitions) > 0 {
					return // their places come next
				}
			}
			m.set(map[int32]place{})
		}),
		kgo.OnOffsetsFetched(func(_ context.Context, _ *kgo.Client, fetched *kmsg.OffsetFetchResponse) error {
			m.set(placesOf(fetched))
			return nil
		}),
	}
}

func (m *membership) set(places map[int32]place) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.turn, m.places = m.turn+1, places
}

func (m *membership) get() (turn int, places map[int32]place) {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.turn, m.places
}

// place is what a group keeps of a partition. Reading resumes at the first part of the oldest
// unfinished snapshot, and passes over those of other window ids that were handled after it.
type place struct{ resume, handled int64 }

const placeFormat = "slidematch resume=%d handled=%d"

func placesOf(fetched *kmsg.OffsetFetchResponse) map[int32]place {
	places := map[int32]place{}
	for _, topic := range fetched.Topics {
		for _, p := range topic.Partitions {
			places[p.Partition] = readPlace(p.Offset, p.Metadata)
		}
	}
	return places
}

// readPlace trusts no note whose offset someone has moved.
func readPlace(offset int64, note *string) (noted place) {
	if note != nil {
		if _, err := fmt.Sscanf(*note, placeFormat, &noted.resume, &noted.handled); err == nil && noted.resume == offset {
			return noted
		}
	}
	return place{offset, offset}
}

func commitPlaces(ctx context.Context, client *kgo.Client, topic string, places map[int32]place) (err error) {
	offsets := map[int32]kgo.EpochOffset{}
	for partition, p := range places {
		offsets[partition] = kgo.EpochOffset{Epoch: -1, Offset: p.resume}
	}
	ctx = kgo.PreCommitFnContext(ctx, func(request *kmsg.OffsetCommitRequest) error {
		for _, t := range request.Topics {
			for i := range t.Partitions {
				p := places[t.Partitions[i].Partition]
				t.Partitions[i].Metadata = new(fmt.Sprintf(placeFormat, p.resume, p.handled))
			}
		}
		return nil
	})
	client.CommitOffsetsSync(ctx, map[string]map[int32]kgo.EpochOffset{topic: offsets},
		func(_ *kgo.Client, _ *kmsg.OffsetCommitRequest, response *kmsg.OffsetCommitResponse, failure error) {
			if err = failure; err != nil {
				return
			}
			for _, t := range response.Topics {
				for _, p := range t.Partitions {
					err = errors.Join(err, kerr.ErrorForCode(p.ErrorCode))
				}
			}
		})
	return err
}

// beginAtEnd gives a group that has no offsets those of the topic's end, so that
// it misses nothing even if it stops before its first commit.
func beginAtEnd(ctx context.Context, admin *kadm.Client, group, topic string) error {
	committed, err := admin.FetchOffsets(ctx, group)
	if err != nil && !errors.Is(err, kerr.GroupIDNotFound) || len(committed[topic]) > 0 {
		return err
	}
	ends, err := admin.ListCommittedOffsets(ctx, topic)
	if err = errors.Join(err, ends.Error()); err != nil {
		return err
	}
	// Brokers refuse this once the group has a member, which has then chosen where it begins.
	if err = admin.CommitAllOffsets(ctx, group, ends.Offsets()); errors.Is(err, kerr.UnknownMemberID) || errors.Is(err, kerr.RebalanceInProgress) {
		return nil
	}
	return err
}

// passing reports whether an error only interrupts a membership, which the client then takes up again.
func passing(err error) bool {
	if _, ok := errors.AsType[*kgo.ErrGroupSession](err); !ok {
		return false
	}
	refusal, refused := errors.AsType[*kerr.Error](err)
	return !refused || refusal.Retriable || errors.Is(err, kerr.UnknownMemberID) || errors.Is(err, kerr.IllegalGeneration) || errors.Is(err, kerr.RebalanceInProgress)
}
