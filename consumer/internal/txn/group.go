package txn

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/slidematch/slidematch/consumer/internal/coalesce"
	"github.com/slidematch/slidematch/consumer/internal/topics"
)

const (
	// requestTimeout bounds a request that several partitions share.
	requestTimeout = 30 * time.Second
	// fencesAtOnce keeps a fence close behind the heartbeat that allows it.
	fencesAtOnce = 32
)

var errNoAnswer = errors.New("the broker's answer leaves out the partition")

// Position is a committed offset and its metadata. Offset is -1 where there is none.
type Position struct {
	Offset int64
	Note   string
}

// Group speaks to a consumer group's coordinator, as one of its members.
type Group struct {
	Name string
	// client has no transactional id.
	client   *kgo.Client
	identity func() (string, int32)

	heartbeats coalesce.Calls[struct{}, struct{}]
	positions  coalesce.Each[topics.Topic, int32, Position]
	fencing    chan struct{}
}

// NewGroup takes a function that returns the instance's present member id and generation.
func NewGroup(name string, client *kgo.Client, identity func() (string, int32)) *Group {
	g := &Group{Name: name, client: client, identity: identity, fencing: make(chan struct{}, fencesAtOnce)}
	g.heartbeats.Ask, g.positions.Ask = g.heartbeat, g.fetchOffsets
	return g
}

// member never returns the blank identity, which a broker would let through unfenced.
func (g *Group) member() (string, int32, error) {
	id, generation := g.identity()
	if id == "" || generation < 0 {
		return "", 0, kerr.UnknownMemberID
	}
	return id, generation, nil
}

// confirm comes before any fence. An evicted member that has not yet noticed must not fence its successor.
func (g *Group) confirm(ctx context.Context) error {
	err := retry(ctx, func() error {
		_, err := g.heartbeats.Do(ctx, struct{}{})
		return err
	})
	if err != nil {
		return fmt.Errorf("confirming membership of group %s: %w", g.Name, err)
	}
	return nil
}

func (g *Group) heartbeat([]struct{}) (_ coalesce.Answers[struct{}, struct{}], err error) {
	ctx, cancel := context.WithTimeout(g.client.Context(), requestTimeout)
	defer cancel()
	request := kmsg.NewPtrHeartbeatRequest()
	request.Group = g.Name
	if request.MemberID, request.Generation, err = g.member(); err != nil {
		return nil, err
	}
	response, err := request.RequestWith(ctx, g.client)
	if err == nil && response.ErrorCode != kerr.RebalanceInProgress.Code {
		err = kerr.ErrorForCode(response.ErrorCode)
	}
	return coalesce.Same[struct{}](struct{}{}), err
}

func (g *Group) fence(ctx context.Context, id string, timeout time.Duration) error {
	select {
	case g.fencing <- struct{}{}:
		defer func() { <-g.fencing }()
	case <-ctx.Done():
		return ctx.Err()
	}
	if err := g.confirm(ctx); err != nil {
		return err
	}
	return fencing(id, retry(ctx, unlessBlocked(initProducer(ctx, g.client, id, timeout))))
}

// Fence ends a transactional id's open transaction at once, and shuts out the client that has it.
// Timeout is the id's transaction timeout, which the brokers may refuse.
func Fence(ctx context.Context, client *kgo.Client, id string, timeout time.Duration) error {
	return fencing(id, retry(ctx, initProducer(ctx, client, id, timeout)))
}

func initProducer(ctx context.Context, client *kgo.Client, id string, timeout time.Duration) func() error {
	return func() error {
		request := kmsg.NewPtrInitProducerIDRequest()
		request.TransactionalID, request.TransactionTimeoutMillis = &id, int32(timeout.Milliseconds())
		response, err := request.RequestWith(ctx, client)
		if err != nil {
			return err
		}
		return kerr.ErrorForCode(response.ErrorCode)
	}
}

func fencing(id string, err error) error {
	if err != nil {
		return fmt.Errorf("taking over transactional id %s: %w", id, err)
	}
	return nil
}

// Committed returns the group's position, once no transaction is about to change it.
func (g *Group) Committed(ctx context.Context, p topics.Partition) (position Position, err error) {
	err = retry(ctx, func() (err error) {
		position, err = g.positions.Do(ctx, p.Topic, p.Number)
		return err
	})
	if err != nil {
		return Position{}, fmt.Errorf("reading the offset of group %s: %w", g.Name, err)
	}
	return position, nil
}

func (g *Group) fetchOffsets(topic topics.Topic, partitions []int32) (coalesce.Answers[int32, Position], error) {
	ctx, cancel := context.WithTimeout(g.client.Context(), requestTimeout)
	defer cancel()
	group := kmsg.NewOffsetFetchRequestGroup()
	group.Group = g.Name
	group.Topics = []kmsg.OffsetFetchRequestGroupTopic{{Topic: topic.Name, TopicID: topic.ID, Partitions: partitions}}
	request := kmsg.NewPtrOffsetFetchRequest()
	request.Groups, request.RequireStable = []kmsg.OffsetFetchRequestGroup{group}, true
	response, err := request.RequestWith(ctx, g.client)
	if err != nil || len(response.Groups) == 0 {
		return nil, cmp.Or(err, errNoAnswer)
	}
	answers := map[int32]kmsg.OffsetFetchResponseGroupTopicPartition{}
	for _, t := range response.Groups[0].Topics {
		for _, p := range t.Partitions {
			answers[p.Partition] = p
		}
	}
	return func(number int32) (Position, error) {
		answer, found := answers[number]
		if !found {
			return Position{}, errNoAnswer
		}
		return Position{answer.Offset, *cmp.Or(answer.Metadata, new(""))}, kerr.ErrorForCode(answer.ErrorCode)
	}, kerr.ErrorForCode(response.Groups[0].ErrorCode)
}
