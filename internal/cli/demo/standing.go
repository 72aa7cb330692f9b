package demo

import (
	"cmp"
	"context"
	"fmt"
	"strconv"
	"time"

	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/event"
	"github.com/slidematch/slidematch/internal/cli/display"
	"github.com/slidematch/slidematch/internal/cli/view"
	"github.com/slidematch/slidematch/producer"
)

const (
	windowEdges = 2000
	hopEdges    = 200

	// watchingRate gives each city a snapshot every few seconds.
	watchingRate = 360
	// headStart edges go at full speed, so that the page opens on full windows with a history.
	headStart = 42_000
	// lead is how far sending may run ahead of the snapshots.
	lead = 10_000

	story = "In this demo each city is a window id. An edge is a driver's offer to a nearby rider, " +
		"and its weight is the fare less the cost of the pickup."
	rowFormat = "%-10s %9s %19s %6s %9s %12s %8s"
)

// standing is the scene in which offers only come and expire.
type standing struct {
	config.Demo
	rides *rides
	tally *tally
	sent  int64
}

func newStanding(settings config.Demo) *standing {
	return &standing{Demo: settings, rides: newRides(), tally: newTally()}
}

func (d *standing) configure(s *config.Service) {
	s.Window, s.Hop, s.Bipartite = strconv.Itoa(windowEdges), strconv.Itoa(hopEdges), true
}

func (d *standing) script() script {
	return script{
		about: view.About{Story: story},
		opening: fmt.Sprintf(`Drivers in %d cities offer rides. For each city, slidematch picks the most
valuable driver-rider pairs among the latest %d offers, and proves an upper
bound that no choice of pairs can beat.`, len(cityPlans), windowEdges),
		heading: fmt.Sprintf(rowFormat, "city", "snapshot", "offers in window", "pairs", "weight", "upper bound", "proven"),
		row:     row,
	}
}

func (d *standing) hear(snapshot *event.Snapshot) { d.tally.cover(snapshot) }

func (d *standing) outcome() string {
	return fmt.Sprintf("every offer sent (%d) has been through a window", d.sent)
}

func (d *standing) send(ctx context.Context, edges *producer.Producer, roundEdges int64) error {
	for start, last := time.Now(), d.sent+roundEdges; d.sent < last && time.Since(start) < roundTime; {
		count, interval := d.nextBatch()
		due := time.Now().Add(interval)
		batch := d.rides.take(count)
		d.tally.send(batch)
		if err := edges.SendRecords(ctx, batch...); err != nil {
			return err
		}
		d.sent += int64(count)
		if d.sent == d.Edges {
			return cmp.Or(d.tally.await(ctx, 0), errAllSent)
		}
		if err := d.tally.await(ctx, lead); err != nil {
			return err
		}
		if err := pause(ctx, time.Until(due)); err != nil {
			return err
		}
	}
	return nil
}

// nextBatch returns how many edges to send at once, and the time that they stand for.
func (d *standing) nextBatch() (count int, interval time.Duration) {
	const largest, batchesInSecond = 2000, 8
	rate := d.Rate
	if rate == 0 && d.Edges == 0 && d.sent >= headStart {
		rate = watchingRate
	}
	count = largest
	if rate > 0 {
		count = min(max(rate/batchesInSecond, 1), largest)
		interval = time.Duration(count) * time.Second / time.Duration(rate)
	}
	if d.Edges > 0 {
		count = int(min(int64(count), d.Edges-d.sent))
	}
	return count, interval
}

func row(snapshot *event.Snapshot) string {
	number := fmt.Sprint(snapshot.Number)
	if snapshot.Early {
		number = "early " + number
	}
	bound, proven := "none", ""
	if b := snapshot.UpperBound; b != nil && *b > 0 {
		bound = fmt.Sprintf("%.2f", *b)
		proven = display.Percent(display.ProvenShare(snapshot.Weight, *b), 2)
	}
	return fmt.Sprintf(rowFormat, snapshot.WindowID, number, fmt.Sprintf("%d-%d", snapshot.First, snapshot.Last),
		fmt.Sprint(snapshot.Size), fmt.Sprintf("%.2f", snapshot.Weight), bound, proven)
}
