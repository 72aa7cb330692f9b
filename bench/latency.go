//go:build unix

package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"
	"golang.org/x/sync/errgroup"
)

const (
	latencySeconds = 40
	lightRate      = 2000
	warmingRate    = 100_000
	// warmUp is left out: the service joins its group, and the windows fill.
	warmUp = 15 * time.Second
)

// latency sends at half the rate at which the service drains a backlog, and at a light rate. The settings are the defaults.
func (b *bench) latency() error {
	c, err := b.startCluster()
	if err != nil {
		return err
	}
	defer c.close()
	// A new broker spends most of a core on compiling itself, for about a minute under this kind of load.
	for range 2 {
		if _, err := c.delays(newTopicOf(generate("", 10_000, 2000, 100_003, uniform), 100, 0), warmingRate); err != nil {
			return err
		}
	}
	heading("window ids", "load", "edges a second", "median, ms", "p99, ms", "snapshots")
	for _, ids := range []int{1, 100} {
		t := newTopicOf(generate("", 10_000, 2000, 100_003, uniform), ids, 4_000_000)
		if err := c.fill(t); err != nil {
			return err
		}
		full, err := b.medians(min(b.runs, 3), c.drain(c.service, t, func(*member) error { return nil }))
		if err != nil {
			return err
		}
		if err := c.reportDelays(t, "half", full[0]/2); err != nil {
			return err
		}
		// A shorter hop gives enough snapshots for a percentile.
		if err := c.reportDelays(newTopicOf(generate("", 1000, 200, 100_003, uniform), ids, 0), "light", lightRate); err != nil {
			return err
		}
	}
	return nil
}

func (c *cluster) reportDelays(t *topic, load string, rate float64) error {
	delays, err := c.delays(t, rate)
	if err == nil {
		row(fmt.Sprint(len(t.keys)), load, figure(rate), figure(1000*quantile(delays, 0.5)), figure(1000*quantile(delays, 0.99)), fmt.Sprint(len(delays)))
	}
	return err
}

// stopwatch holds, by window id, when each edge that ends a hop was due to be
// sent. Going by that, a producer which falls behind cannot hide a delay.
type stopwatch struct {
	mu    sync.Mutex
	due   map[string][]time.Time
	began time.Time
}

func newStopwatch(beginsIn time.Duration) *stopwatch {
	return &stopwatch{due: map[string][]time.Time{}, began: time.Now().Add(beginsIn)}
}

// delays returns the seconds from each edge that ends a hop to its snapshot, as a subscriber sees it.
func (c *cluster) delays(t *topic, rate float64) (delays []float64, err error) {
	if t.name, err = c.newTopic(t.partitions); err != nil {
		return nil, err
	}
	m, err := c.start(c.service, t)
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, c.stop(m)) }()
	subscriber, err := c.newClient(kgo.ConsumeTopics(m.output), kgo.FetchIsolationLevel(kgo.ReadCommitted()))
	if err != nil {
		return nil, err
	}
	defer subscriber.Close()
	round := len(t.keys) * int(t.hop())
	t.count = int(rate*latencySeconds) / round * round
	watch := newStopwatch(2 * time.Second)
	patient, cancel := context.WithTimeout(c.ctx, 10*latencySeconds*time.Second)
	defer cancel()
	group, ctx := errgroup.WithContext(patient)
	group.Go(func() error { return c.sendAt(ctx, t, rate, watch) })
	group.Go(func() (err error) {
		delays, err = watch.collect(ctx, subscriber, t.count/int(t.hop()))
		return err
	})
	return delays, group.Wait()
}

// sendAt sends the records that have fallen due, every few milliseconds.
func (c *cluster) sendAt(ctx context.Context, t *topic, rate float64, watch *stopwatch) error {
	const linger, mostAtOnce = 5 * time.Millisecond, 10_000
	out, err := c.newSender(t)
	if err != nil {
		return err
	}
	// Independent window ids do not end their hops in step, so each gets a head start of its own.
	ids, hop := len(t.keys), int(t.hop())
	headStart := func(id int) int { return id * hop / ids }
	for id := range ids {
		for i := range headStart(id) {
			out.add(i*ids + id)
		}
	}
	dueAt := func(i int) time.Time { return watch.began.Add(time.Duration(float64(i) / rate * float64(time.Second))) }
	for i := 0; i < t.count && err == nil; err = out.flush(ctx) {
		time.Sleep(time.Until(dueAt(i).Add(linger)))
		for end := min(int(time.Since(watch.began).Seconds()*rate)+1, i+mostAtOnce, t.count); i < end; i++ {
			out.add(i)
			if (headStart(i%ids)+i/ids+1)%hop == 0 {
				watch.expect(t.keys[i%ids], dueAt(i))
			}
		}
	}
	return err
}

func (s *stopwatch) expect(key []byte, due time.Time) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.due[string(key)] = append(s.due[string(key)], due)
}

func (s *stopwatch) collect(ctx context.Context, subscriber *kgo.Client, snapshots int) (delays []float64, err error) {
	for snapshots > 0 {
		fetches := subscriber.PollFetches(ctx)
		if err := fetches.Err(); err != nil {
			return nil, err
		}
		now := time.Now()
		s.mu.Lock()
		for record := range fetches.RecordsAll() {
			if !bytes.Contains(record.Value[:min(len(record.Value), 100)], []byte(`"early":false`)) {
				continue
			}
			queue := s.due[string(record.Key)]
			s.due[string(record.Key)], snapshots = queue[1:], snapshots-1
			if queue[0].Sub(s.began) > warmUp {
				delays = append(delays, now.Sub(queue[0]).Seconds())
			}
		}
		s.mu.Unlock()
	}
	return delays, nil
}
