//go:build unix

package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"net/http"
	"strings"
	"syscall"
	"time"

	"golang.org/x/sync/errgroup"
)

const (
	idlePartitions = 1000
	// busyRate gives each of 256 partitions a snapshot for every transaction, at a hop of 10.
	busyRate = 60_000
)

// partitions measures what an instance spends on its partitions, as against their edges.
func (b *bench) partitions() error {
	c, err := b.startCluster()
	if err != nil {
		return err
	}
	defer c.close()
	heading("busy partitions", "transactions a second", "against 4 partitions")
	rates, err := b.medians(min(b.runs, 3), c.transactionRate(4), c.transactionRate(256))
	if err != nil {
		return err
	}
	row("4", figure(rates[0]), "")
	row("256", figure(rates[1]), times(rates[1]/rates[0]))
	fmt.Println()
	return c.idle()
}

// idle starts an instance on new topics, and then again on the state that it left.
func (c *cluster) idle() (err error) {
	t := newTopicOf(generate("", 100, 40, 1, uniform), 1, 0)
	t.partitions = idlePartitions
	if t.name, err = c.newTopic(t.partitions); err != nil {
		return err
	}
	m, err := c.newMember(t)
	if err != nil {
		return err
	}
	heading("1,000 idle partitions", "ready after, s", "peak memory, MB", "sockets", "share of a core")
	for _, start := range []string{"first start", "restart"} {
		began := time.Now()
		if err := c.launch(c.service, t, m); err != nil {
			return err
		}
		if err = c.awaitReady(m, t); err == nil {
			err = reportIdle(start, time.Since(began), m)
		}
		m.End(syscall.SIGTERM)
		if err != nil {
			return err
		}
	}
	return nil
}

func reportIdle(start string, ready time.Duration, m *member) error {
	const settling, watched = 3 * time.Second, 10 * time.Second
	time.Sleep(settling)
	before, _ := m.CPUTime()
	time.Sleep(watched)
	after, cpuErr := m.CPUTime()
	peak, peakErr := m.PeakMemory()
	sockets, socketsErr := m.Sockets()
	row(start, figure(ready.Seconds()), figure(float64(peak)/1e6), fmt.Sprint(sockets), percent(float64(after-before)/float64(watched)))
	return errors.Join(cpuErr, peakErr, socketsErr)
}

func (c *cluster) awaitReady(m *member, t *topic) error {
	for m.metric(`partitions{state="running"}`) < float64(t.partitions) {
		if err := cmp.Or(c.ctx.Err(), m.ended()); err != nil {
			return err
		}
		time.Sleep(100 * time.Millisecond)
	}
	return nil
}

// metric returns 0 while the member does not answer.
func (m *member) metric(name string) (value float64) {
	response, err := http.Get("http://" + m.address + "/metrics")
	if err != nil {
		return 0
	}
	defer response.Body.Close() //nolint:errcheck // it was only read
	page, _ := io.ReadAll(response.Body)
	_, rest, _ := strings.Cut(string(page), "\nslidematch_"+name+" ")
	_, _ = fmt.Sscan(rest, &value)
	return value
}

// transactionRate sends the same edges at the same rate, whatever the count of partitions.
func (c *cluster) transactionRate(partitions int) trial {
	const seconds, skipped = 15, 5 * time.Second
	return func() (rate float64, err error) {
		t := newTopicOf(generate("", 100, 40, 100_003, uniform), 2048, seconds*busyRate)
		t.partitions = partitions
		if t.name, err = c.newTopic(partitions); err != nil {
			return 0, err
		}
		m, err := c.start(c.service, t)
		if err != nil {
			return 0, err
		}
		defer func() { err = errors.Join(err, c.stop(m)) }()
		if err := c.awaitReady(m, t); err != nil {
			return 0, err
		}
		var sending errgroup.Group
		sending.Go(func() error { return c.sendAt(c.ctx, t, busyRate, newStopwatch(0)) })
		time.Sleep(skipped)
		began, before := time.Now(), m.metric("commit_duration_seconds_count")
		err = sending.Wait()
		return (m.metric("commit_duration_seconds_count") - before) / time.Since(began).Seconds(), err
	}
}

// windowIDs compares the CPU time of one backlog under one window id and under a thousand.
func (b *bench) windowIDs() error {
	c, err := b.startCluster()
	if err != nil {
		return err
	}
	defer c.close()
	var trials []trial
	for _, ids := range []int{1, windowIDs} {
		t := newTopicOf(manyWindows(), ids, racedRecords)
		if err := c.fill(t); err != nil {
			return err
		}
		trials = append(trials, c.cpuForEachEdge(t))
	}
	samples, err := b.samples(b.runs, trials...)
	if err != nil {
		return err
	}
	heading("window ids", "CPU time for each edge, ns", "against one window id")
	row("1", figure(1e9*quantile(samples[0], 0.5)), "")
	row("1,000", figure(1e9*quantile(samples[1], 0.5)), times(medianRatio(samples[1], samples[0])))
	return nil
}

// cpuForEachEdge counts all of the process's time, from its start until it has committed the backlog.
func (c *cluster) cpuForEachEdge(t *topic) trial {
	return func() (_ float64, err error) {
		m, err := c.start(c.service, t)
		if err != nil {
			return 0, err
		}
		defer func() { err = errors.Join(err, c.stop(m)) }()
		for count := 0; count < t.count; time.Sleep(50 * time.Millisecond) {
			if count, err = c.committed(m); err != nil {
				return 0, err
			}
		}
		used, err := m.CPUTime()
		return used.Seconds() / float64(t.count), err
	}
}
