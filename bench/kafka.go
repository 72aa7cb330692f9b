//go:build unix

package main

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"strconv"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/slidematch/slidematch/internal/testkit/conformance"
)

const (
	// racedRecords is enough for the JVM to have warmed up in the first third.
	racedRecords = 12_000_000
	// longestDrain is how long a slow member is timed.
	longestDrain = 20 * time.Second
)

// pace measures records a second. It leaves out the beginning, in which a member
// joins its group, the JVM compiles and the windows fill.
type pace struct {
	*topic
	from, last int
	began      time.Time
	rate       float64
}

// reached notes the progress, and reports whether all is done.
func (p *pace) reached(count int) bool {
	if count == p.last {
		return false
	}
	p.last = count
	if p.from == 0 && count >= max(p.count/3, len(p.keys)*int(p.window)) {
		p.from, p.began = count, time.Now()
	}
	p.rate = float64(count-p.from) / time.Since(p.began).Seconds()
	return count >= p.count || p.from > 0 && time.Since(p.began) > longestDrain
}

// drain has a member work through a full topic, and then calls inspect. It gives records a second.
func (c *cluster) drain(p program, t *topic, inspect func(*member) error) trial {
	return func() (_ float64, err error) {
		m, err := c.start(p, t)
		if err != nil {
			return 0, err
		}
		defer func() { err = errors.Join(err, c.stop(m)) }()
		progress := pace{topic: t}
		for count := 0; !progress.reached(count); {
			time.Sleep(20 * time.Millisecond)
			if count, err = c.committed(m); err != nil {
				return 0, err
			}
		}
		return progress.rate, inspect(m)
	}
}

// checkedHop is a snapshot whose window has begun to slide.
const checkedHop = 12

// greedyWeight returns what the Kafka Streams peer must publish for the first window id at checkedHop.
func (t *topic) greedyWeight() float64 {
	own := &workload{window: t.window, vertices: t.vertices}
	for i := range checkedHop * int(t.hop()) {
		own.edges = append(own.edges, t.edges[i*len(t.keys)%len(t.edges)])
	}
	return conformance.Weight(newSortAndTake(own.vertices).match(own, own.spans()[checkedHop-1]))
}

// expectWeight fails unless a member has published that weight for the first window id at checkedHop.
func (c *cluster) expectWeight(m *member, t *topic, want float64) error {
	client, err := c.newClient(kgo.ConsumeTopics(m.output), kgo.FetchIsolationLevel(kgo.ReadCommitted()))
	if err != nil {
		return err
	}
	defer client.Close()
	ctx, cancel := context.WithTimeout(c.ctx, time.Minute)
	defer cancel()
	for hops := 0; ctx.Err() == nil; {
		for record := range client.PollFetches(ctx).RecordsAll() {
			if !bytes.Equal(record.Key, t.keys[0]) {
				continue
			}
			hops++
			if hops < checkedHop {
				continue
			}
			var snapshot struct{ Weight float64 }
			if err := json.Unmarshal(record.Value, &snapshot); err != nil || math.Abs(snapshot.Weight-want) > 1e-9*want {
				return errors.Join(err, fmt.Errorf("the peer's snapshot %d weighs %v, and greedy's %v", checkedHop, snapshot.Weight, want))
			}
			return nil
		}
	}
	return fmt.Errorf("waiting for the peer's snapshot %d: %w", checkedHop, ctx.Err())
}

// consume is a plain consumer, which hands each record to visit. It gives records a second.
func (c *cluster) consume(t *topic, visit func(*kgo.Record) error) trial {
	return func() (float64, error) {
		client, err := c.newClient(kgo.ConsumeTopics(t.name), kgo.FetchIsolationLevel(kgo.ReadCommitted()))
		if err != nil {
			return 0, err
		}
		defer client.Close()
		progress := pace{topic: t}
		for count := 0; !progress.reached(count); {
			fetches := client.PollFetches(c.ctx)
			if err := fetches.Err(); err != nil {
				return 0, err
			}
			for record := range fetches.RecordsAll() {
				if err := visit(record); err != nil {
					return 0, err
				}
				count++
			}
		}
		return progress.rate, nil
	}
}

func readOnly(*kgo.Record) error { return nil }

func decodeOnly(record *kgo.Record) error {
	var edge struct {
		U, V string
		W    float64
	}
	return json.Unmarshal(record.Value, &edge)
}

func (b *bench) kafka() error {
	c, err := b.startCluster()
	if err != nil {
		return err
	}
	defer c.close()
	heading("workload", "partitions in use", "`run`, million edges a second", "against Kafka Streams", "against reading and decoding", "against reading",
		"`run`'s peak memory, MB")
	for _, w := range b.named("mathoverflow", "sparse uniform", "dense uniform") {
		if err := c.race(newTopicOf(w, 1, racedRecords)); err != nil {
			return err
		}
	}
	if many := manyWindows(); b.wanted.MatchString(many.name) {
		return c.race(newTopicOf(many, windowIDs, racedRecords))
	}
	return nil
}

func (c *cluster) race(t *topic) error {
	if err := c.fill(t); err != nil {
		return err
	}
	weight := t.greedyWeight()
	t.values, t.workload = nil, &workload{name: t.workload.name, window: t.window} // the plain consumers need not collect them
	var peaks []float64
	service := c.drain(c.service, t, func(m *member) error {
		peak, err := m.PeakMemory()
		peaks = append(peaks, float64(peak))
		return err
	})
	streams := c.drain(c.streams, t, func(m *member) error { return c.expectWeight(m, t, weight) })
	rates, err := c.medians(c.runs, service, streams, c.consume(t, decodeOnly), c.consume(t, readOnly))
	if err != nil {
		return err
	}
	row(t.workload.name, strconv.Itoa(min(len(t.keys), t.partitions)), figure(rates[0]/1e6),
		times(rates[0]/rates[1]), times(rates[0]/rates[2]), times(rates[0]/rates[3]), figure(quantile(peaks, 0.5)/1e6))
	return nil
}
