package fetch

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/slidematch/slidematch/consumer/internal/clock"
)

const (
	// A request cannot gain a partition while the broker holds it. So that of the active
	// partitions, which come and go as their queues empty, is held only briefly.
	activeWait = 20 * time.Millisecond
	quietWait  = 500 * time.Millisecond
	// Some brokers cancel a read from tiered storage at the request's wait. So a partition that has got
	// nothing so many times in a row, though it has records, is asked for with more patience.
	patientAfter = 3
	patientWait  = 10 * time.Second
	// quietAfter is how long a partition must have had nothing to count as quiet.
	quietAfter = time.Second

	// A partition's share of the budget is kept within these. Larger fetches are no faster.
	leastShare, mostShare = 16 << 10, 256 << 10
)

// broker has the feeds that one node leads.
type broker struct {
	feeds map[*Feed]struct{}
	// scanners holds the clients that no restore is using for this node.
	scanners               chan *kgo.Client
	active, quiet, patient poller
}

// poller keeps one fetch request going.
type poller struct {
	client *kgo.Client
	wait   time.Duration
	woken  chan struct{}
	// askedAt is when the last request was sent.
	askedAt time.Time
}

func notify(c chan struct{}) {
	select {
	case c <- struct{}{}:
	default:
	}
}

func (r *Reader) brokerOf(node int32) *broker {
	if b := r.brokers[node]; b != nil {
		return b
	}
	b := &broker{
		feeds: map[*Feed]struct{}{}, scanners: make(chan *kgo.Client, len(r.scanning)),
		active:  poller{client: r.active, wait: activeWait, woken: make(chan struct{}, 1)},
		quiet:   poller{client: r.quiet, wait: quietWait, woken: make(chan struct{}, 1)},
		patient: poller{client: r.patient, wait: patientWait, woken: make(chan struct{}, 1)},
	}
	for _, client := range r.scanning {
		b.scanners <- client
	}
	r.brokers[node] = b
	go r.poll(b, &b.active)
	go r.poll(b, &b.quiet)
	go r.poll(b, &b.patient)
	return b
}

func (r *Reader) poll(b *broker, p *poller) {
	for r.ctx.Err() == nil {
		feeds, wants := r.choose(b, p)
		if len(feeds) == 0 {
			select {
			case <-p.woken:
			case <-r.ctx.Done():
			}
			continue
		}
		got, err := r.send(r.ctx, p.client, request{wants: wants, wait: p.wait, isolation: readCommitted})
		if !r.deliver(b, p, feeds, wants, got, err) {
			clock.Sleep(r.ctx, activeWait-time.Since(p.askedAt)) // in case the broker does not hold a request
		}
	}
}

func (r *Reader) send(ctx context.Context, client *kgo.Client, q request) (reply, error) {
	got, err := q.send(ctx, client)
	if got.throttle > 0 {
		r.warnings.warn(throttledWarning, "broker", q.wants[0].node, "throttle", got.throttle)
	}
	return got, err
}

// choose returns the feeds for a poller's next request, the longest unserved first.
func (r *Reader) choose(b *broker, p *poller) (feeds []*Feed, wants []want) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.held >= r.budget {
		r.evictResting()
		if r.held >= r.budget {
			return nil, nil
		}
	}
	p.askedAt = time.Now()
	share := min(max(r.budget/2/max(len(r.feeds), 1), leastShare), mostShare)
	for f := range b.feeds {
		// A feed stays with the active ones until the quiet ones' request has taken it over.
		quiet := f.atEnd && p.askedAt.Sub(f.heardAt) > quietAfter
		switch {
		case f.queued > share, f.evicted:
			if f.poller == p { // only the active poller is woken when the queue drains, and it must be free to take the feed
				f.poller = nil
			}
		case f.misses >= patientAfter:
			if p == &b.patient {
				f.poller, feeds = p, append(feeds, f)
			} else if f.poller != &b.patient {
				notify(b.patient.woken)
			}
		case p == &b.quiet && quiet, p == &b.active && f.poller != &b.quiet:
			f.poller, feeds = p, append(feeds, f)
			if quiet && p == &b.active {
				notify(b.quiet.woken)
			}
		}
	}
	slices.SortFunc(feeds, func(a, b *Feed) int { return cmp.Compare(a.served, b.served) })
	// A topic is named once, so the first feed's goes first.
	if len(feeds) > 0 {
		first := feeds[0].leader.topic
		slices.SortStableFunc(feeds, func(a, b *Feed) int { return cmp.Compare(rank(a, first), rank(b, first)) })
	}
	for _, f := range feeds {
		wants = append(wants, want{f.leader, f.offset, max(share, f.largest+f.largest/8)})
	}
	return feeds, wants
}

func rank(f *Feed, first string) string {
	if f.leader.topic == first {
		return ""
	}
	return f.leader.topic
}

// deliver reports whether any records came.
func (r *Reader) deliver(b *broker, p *poller, feeds []*Feed, wants []want, got reply, failure error) (came bool) {
	r.mu.Lock()
	defer r.mu.Unlock()
	// A broker reads its partitions once more as it answers.
	now, answers := time.Now(), got.answers
	readAt := clock.Earlier(now, p.askedAt.Add(p.wait))
	for i, f := range feeds {
		if f.broker != b || f.leader != wants[i].located || f.offset != wants[i].offset {
			continue
		}
		err := failure
		if err == nil {
			err = kerr.ErrorForCode(answers[i].ErrorCode)
		}
		switch {
		case err != nil:
			f.lose(err)
		case redirects(answers[i], wants[i]):
			f.detach()
			f.leader.node, f.redirectedAt = answers[i].PreferredReadReplica, now
			f.join()
		case f.receive(wants[i], answers[i], p.askedAt, readAt):
			f.heardAt, came = now, true
		case answers[i].LastStableOffset > f.offset && !got.crowded:
			f.miss()
		}
		if f.atEnd || f.heardAt.Equal(now) && p != &b.patient {
			f.misses = 0
		}
		if f.broker != nil && !f.redirectedAt.IsZero() && now.Sub(f.redirectedAt) > r.redirectLife {
			f.detach()
			go f.attach(false)
		}
		if !f.atEnd || f.heardAt.Equal(now) {
			f.poller = nil
			notify(b.active.woken)
		}
	}
	return came
}

// evictResting makes room for the partitions that can work.
func (r *Reader) evictResting() {
	for f := range r.feeds {
		if f.resting && len(f.queue) > 0 {
			f.rewind(f.queue[0].offset, f.queue[0].epochBefore)
			f.evicted = true
		}
	}
}

// hold changes the size of a feed's queue.
func (r *Reader) hold(f *Feed, bytes int) {
	full := r.held >= r.budget
	f.queued, r.held = f.queued+bytes, r.held+bytes
	if full && r.held < r.budget {
		r.wakeAll()
	} else if bytes < 0 {
		f.wake()
	}
}

func (r *Reader) wakeAll() {
	for _, b := range r.brokers {
		notify(b.active.woken)
		notify(b.quiet.woken)
		notify(b.patient.woken)
	}
}
