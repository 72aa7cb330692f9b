// Package send writes a file's edges to the input topic, in the file's order.
package send

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"time"

	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/event"
	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/producer"
)

// mostAtOnce bounds the edges of one write, and those that wait for it.
const mostAtOnce = 4000

// Source is an edgefile.Reader.
type Source interface {
	Next(*input.Edge) error
	Reject(*input.Refusal) error
}

// Report says what was sent.
type Report struct {
	// Sent counts the edges that were acknowledged.
	Sent int64
	// Unordered counts those older than an earlier one of their window id, by at most Lag.
	Unordered int64
	Lag       time.Duration
	// Repeatable is set if a record that is written twice counts once.
	Repeatable bool
}

// File sends each edge under its own window id, or else under windowID. The
// edges before a fault in the file are sent. If a write fails it calls stop,
// which must end a blocked read.
func File(ctx context.Context, source Source, stop func(), to *producer.Producer, windowID string, removal config.Removal) (Report, error) {
	report := Report{Repeatable: removal.OrdersByTime()}
	var readErr error
	records := make(chan producer.Record, mostAtOnce)
	go func() {
		defer close(records)
		readErr = read(source, windowID, removal, records, &report)
	}()
	// Each write takes what has gathered, so a slow pipe's edges do not wait for a batch to fill.
	var batch []producer.Record
	for record := range records {
		batch = append(batch, record)
		if len(records) > 0 && len(batch) < mostAtOnce {
			continue
		}
		if err := to.SendRecords(ctx, batch...); err != nil {
			stop()
			for range records {
				continue // the reader must end before the caller closes its file
			}
			if report.Repeatable {
				err = fmt.Errorf("%w; under --order time it is safe to send the whole file again", err)
			}
			return report, err
		}
		report.Sent += int64(len(batch))
		batch = batch[:0]
	}
	return report, readErr
}

func read(source Source, windowID string, removal config.Removal, records chan<- producer.Record, report *Report) error {
	newest := map[string]int64{}
	for e := new(input.Edge); ; {
		if err := source.Next(e); errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		if refusal := prepare(e, removal); refusal != nil {
			if err := source.Reject(refusal); err != nil {
				return err
			}
			continue
		}
		record := producer.Record{WindowID: windowID, Edge: toEvent(e)}
		if e.WindowID != nil {
			record.WindowID = string(e.WindowID)
		}
		if e.HasTime && e.Op == input.Add {
			if before, seen := newest[record.WindowID]; seen && e.Time < before {
				report.Unordered++
				report.Lag = max(report.Lag, time.UnixMilli(before).Sub(record.Edge.Time))
			} else {
				newest[record.WindowID] = e.Time
			}
		}
		records <- record
	}
}

// prepare refuses a record that cannot be written, or under --order time could not safely be written again.
func prepare(e *input.Edge, removal config.Removal) *input.Refusal {
	switch {
	case math.IsInf(e.W, 0) && !standIn(e, removal):
		return input.Refuse(input.BadWeight, "the weight is not a finite number; an infinite cost is no edge, and need not be sent")
	case removal.OrdersByTime() && !e.HasTime && (e.Op != input.Release || e.ID == nil):
		return input.Refuse(input.BadTime, "the row has no time, so a second copy of it would count again; give it one, or to send it all the same, --order arrival")
	}
	return nil
}

// standIn turns an edge of infinite cost into the removal of what it replaces, if it replaces anything.
func standIn(e *input.Edge, removal config.Removal) bool {
	switch {
	case !removal.Removes() || len(e.More) > 0:
		return false
	case removal.ReplacesPairs():
		e.ID = nil
	case e.ID == nil:
		return false
	}
	e.Op, e.W = input.Remove, 0
	return true
}

var ops = map[input.Op]event.Op{input.Remove: event.Remove, input.Leave: event.Leave, input.Clear: event.Clear, input.Tick: event.Tick, input.Release: event.Release}

func toEvent(e *input.Edge) event.Edge {
	edge := event.Edge{Op: ops[e.Op], U: string(e.U), V: string(e.V), W: e.W, ID: string(e.ID), Tags: appendStrings(nil, e.Tags)}
	if e.Op == input.Release {
		edge.ID, edge.Assignment = "", edge.ID
	}
	if len(e.More) > 0 && e.Op == input.Add {
		edge.U, edge.V, edge.Vertices = "", "", appendStrings([]string{edge.U, edge.V}, e.More)
	}
	if e.HasTime {
		edge.Time = time.UnixMilli(e.Time)
	}
	return edge
}

func appendStrings(list []string, texts [][]byte) []string {
	for _, text := range texts {
		list = append(list, string(text))
	}
	return list
}

// Print writes the report, with its warnings. Doubts is the producer's count.
func (r Report) Print(w io.Writer, topic string, doubts int64) {
	fmt.Fprintf(w, "edges sent to the topic %s: %d\n", topic, r.Sent)
	if r.Unordered > 0 {
		fmt.Fprintf(w, "warning: the file is not in time order: %d of its edges are older than an earlier one, by up to %v. "+
			"A time window treats those beyond its --grace as late; --sort sends them in order\n", r.Unordered, r.Lag)
	}
	if doubts > 0 && !r.Repeatable {
		fmt.Fprintf(w, "warning: the outcome of %d of the writes is unknown, so the topic may hold some edges twice, or more than were counted\n", doubts)
	}
}
