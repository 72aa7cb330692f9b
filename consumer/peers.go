package consumer

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"maps"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/consumer/internal/clock"
	"github.com/slidematch/slidematch/consumer/internal/halt"
	"github.com/slidematch/slidematch/consumer/internal/legacy"
	"github.com/slidematch/slidematch/consumer/internal/statelog"
	"github.com/slidematch/slidematch/internal/window"
)

// cardMark comes before a card in a member's metadata. No topic name has a colon.
const cardMark = "slidematch:"

var errUnsettled = errors.New("the group is rebalancing")

// card is what a member tells the others of itself.
type card struct {
	// Format is the newest state format that it reads.
	Format   int   `json:"format"`
	Started  int64 `json:"started"`
	Revision int   `json:"revision"`
	// Job holds the settings on which all members must agree, by flag name.
	Job map[string]string `json:"job"`
}

func cardOf(s *config.Service, plan *window.Plan) card {
	job := map[string]string{
		"input-topic": s.InputTopic, "output-topic": s.OutputTopic, "state-topic": s.StateTopicName(),
		"dead-letter-topic": s.DeadLetterTopicName(), "repartition-topic": s.RepartitionTopicName(),
		"u-field": s.UField, "v-field": s.VField, "weight-field": s.WeightField, "time-field": s.TimeField, "id-field": s.IDField,
		"vertices-field": s.VerticesField, "tags-field": s.TagsField, "op-field": s.OpField, "time-format": cmp.Or(s.TimeFormat, "auto"),
		"window-id-field": s.WindowIDField, "fixed-window-id": s.FixedWindowID,
	}
	for _, setting := range shapeOf(s, plan) {
		job[setting.Name] = setting.Value
	}
	for flag, value := range job {
		job[flag] = strings.ToValidUTF8(value, "\uFFFD") // as the others will read it
	}
	return card{Format: statelog.Version, Started: time.Now().UnixNano(), Revision: s.Revision, Job: job}
}

func readCard(metadata []byte) (c card, found bool) {
	_, text, _ := bytes.Cut(metadata, []byte(cardMark))
	return c, json.NewDecoder(bytes.NewReader(text)).Decode(&c) == nil
}

// cardBalancer appends a card to the balancer's own data, where other releases ignore it.
type cardBalancer struct {
	kgo.GroupBalancer
	card card
}

// JoinGroupMetadata implements [kgo.GroupBalancer].
func (b cardBalancer) JoinGroupMetadata(topics []string, owned map[string][]int32, generation int32) []byte {
	var metadata kmsg.ConsumerMemberMetadata
	if err := metadata.ReadFrom(b.GroupBalancer.JoinGroupMetadata(topics, owned, generation)); err != nil {
		panic(err) // the client has just written it
	}
	text, _ := json.Marshal(b.card) // strings and numbers cannot fail
	metadata.UserData = slices.Concat(metadata.UserData, []byte(cardMark), text)
	return metadata.AppendTo(nil)
}

// peers knows the other members of the group.
type peers struct {
	group string
	own   card
	log   *slog.Logger
	halt  func(error)

	// reviewing keeps an older description from overwriting a newer one.
	reviewing sync.Mutex
	// common is 0 until this instance has been admitted.
	common atomic.Int32
}

// format returns the newest state format that every member reads.
func (p *peers) format() int { return int(p.common.Load()) }

// review compares the members after a rebalance. It closes the channel if this one may work among them.
func (p *peers) review(client *kgo.Client) (admitted <-chan struct{}) {
	passed := make(chan struct{})
	go func() {
		p.reviewing.Lock()
		defer p.reviewing.Unlock()
		for wait := 5 * time.Millisecond; ; wait = min(2*wait, 200*time.Millisecond) {
			switch err := p.compare(client); {
			case err == nil:
				close(passed)
				return
			case halt.Is(err):
				p.halt(err)
				return
			case !clock.Sleep(client.Context(), wait):
				return
			}
		}
	}()
	return passed
}

func (p *peers) compare(client *kgo.Client) error {
	own, others, err := p.describe(client)
	if err != nil {
		return err
	}
	if _, shown := readCard(own.ProtocolMetadata); !shown {
		others = nil // these brokers do not pass cards on
	}
	format := p.own.Format
	for _, member := range others {
		theirs, found := readCard(member.ProtocolMetadata)
		if !found {
			refusal := legacy.RefuseMember(p.group, member.ClientHost)
			if p.format() == 0 {
				return refusal
			}
			// This instance was here first. The other cannot open the state, and stops by itself.
			p.log.Warn("a member has joined that cannot work in this group", "cause", refusal)
			continue
		}
		format = min(format, max(theirs.Format, legacy.OldestWritten))
		differ := strings.Join(differences(theirs.Job, p.own.Job, "--%s is %q there and %q here"), ", ")
		senior := cmp.Or(cmp.Compare(theirs.Started, p.own.Started), cmp.Compare(member.MemberID, own.MemberID)) < 0
		switch {
		case differ == "":
		case senior && theirs.Revision > p.own.Revision && revisesOnly(theirs.Job, p.own.Job):
			p.log.Warn("a member of the group has later settings, under which this instance will run the partitions that have them",
				"host", member.ClientHost, "its_revision", theirs.Revision, "settings", differ)
		case senior && theirs.Revision >= p.own.Revision:
			return halt.Errorf("group %s is running with other settings, on host %q: %s; give another job a --group of its own, "+
				"and to change this one, stop every instance first or give --revision %d", p.group, member.ClientHost, differ, theirs.Revision+1)
		default:
			p.log.Warn("a member of the group has other settings", "host", member.ClientHost, "its_revision", theirs.Revision, "settings", differ)
		}
	}
	p.common.Store(int32(format))
	if format < p.own.Format {
		p.log.Info("a member runs an earlier release; state stays in its format until it has left", "format", format)
	}
	return nil
}

// revisesOnly reports whether two jobs differ only in what the state itself says.
func revisesOnly(a, b map[string]string) bool {
	fixed := func(job map[string]string) map[string]string {
		job = maps.Clone(job)
		maps.DeleteFunc(job, func(flag, _ string) bool { return window.Revisable(flag) })
		return job
	}
	return maps.Equal(fixed(a), fixed(b))
}

// describe returns the members of a settled group that this instance is in.
func (p *peers) describe(client *kgo.Client) (own kmsg.DescribeGroupsResponseGroupMember, others []kmsg.DescribeGroupsResponseGroupMember, err error) {
	ctx, cancel := context.WithTimeout(client.Context(), checkTimeout)
	defer cancel()
	request := kmsg.NewPtrDescribeGroupsRequest()
	request.Groups = []string{p.group}
	response, err := request.RequestWith(ctx, client)
	if err != nil || len(response.Groups) == 0 {
		return own, nil, cmp.Or(err, errUnsettled)
	}
	group := response.Groups[0]
	if err := kerr.ErrorForCode(group.ErrorCode); err != nil {
		return own, nil, fmt.Errorf("describing group %s: %w", p.group, err)
	}
	id, _ := client.GroupMetadata()
	at := slices.IndexFunc(group.Members, func(m kmsg.DescribeGroupsResponseGroupMember) bool { return m.MemberID == id })
	if group.State != "Stable" || at < 0 {
		return own, nil, errUnsettled
	}
	own = group.Members[at]
	return own, slices.Delete(group.Members, at, at+1), nil
}
