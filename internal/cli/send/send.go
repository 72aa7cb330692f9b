// Package send writes a file's edges or tickets to the input topic, in the file's order.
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
	"github.com/slidematch/slidematch/internal/input/ticket"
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
	// Noun is what a row is called: an edge or a ticket.
	Noun string
}

// Job is a file to be sent.
type Job struct {
	Source Source
	// Stop is called if a write fails, and must end a blocked read.
	Stop func()
	// WindowID is for the rows that have none of their own.
	WindowID string
	Removal  config.Removal
	// Tickets is nil if the rows are edges.
	Tickets *ticket.Form
}

// format is how the rows become records of some type, and how those are written.
type format[Record any] struct {
	record func(windowID string, e *input.Edge) (Record, *input.Refusal)
	write  func(context.Context, ...Record) error
}

// File sends each row. Those before a fault in the file are sent.
func File(ctx context.Context, job Job, to *producer.Producer) (Report, error) {
	if job.Tickets == nil {
		return format[producer.Record]{edgeRecord, to.SendRecords}.send(ctx, job)
	}
	record := func(windowID string, e *input.Edge) (producer.TicketRecord, *input.Refusal) {
		return ticketRecord(job.Tickets, windowID, e)
	}
	return format[producer.TicketRecord]{record, to.SendTicketRecords}.send(ctx, job)
}

func (f format[Record]) send(ctx context.Context, job Job) (Report, error) {
	report := Report{Repeatable: job.Removal.OrdersByTime(), Noun: job.Tickets.Noun()}
	var readErr error
	records := make(chan Record, mostAtOnce)
	go func() {
		defer close(records)
		readErr = f.read(job, records, &report)
	}()
	// Each write takes what has gathered, so a slow pipe's edges do not wait for a batch to fill.
	var batch []Record
	for record := range records {
		batch = append(batch, record)
		if len(records) > 0 && len(batch) < mostAtOnce {
			continue
		}
		if err := f.write(ctx, batch...); err != nil {
			job.Stop()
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

func (f format[Record]) read(job Job, records chan<- Record, report *Report) error {
	newest := map[string]int64{}
	for e := new(input.Edge); ; {
		if err := job.Source.Next(e); errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		windowID := job.WindowID
		if e.WindowID != nil {
			windowID = string(e.WindowID)
		}
		var record Record
		refusal := prepare(e, job.Removal)
		if refusal == nil {
			record, refusal = f.record(windowID, e)
		}
		if refusal != nil {
			if err := job.Source.Reject(refusal); err != nil {
				return err
			}
			continue
		}
		if e.HasTime && e.Op == input.Add {
			if before, seen := newest[windowID]; seen && e.Time < before {
				report.Unordered++
				report.Lag = max(report.Lag, time.UnixMilli(before).Sub(time.UnixMilli(e.Time)))
			} else {
				newest[windowID] = e.Time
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

var ops = map[input.Op]event.Op{input.Remove: event.Remove, input.Leave: event.Leave, input.Clear: event.Clear, input.Tick: event.Tick, input.Release: event.Release, input.Resize: event.Resize}

func capacityOf(e *input.Edge) *int {
	if e.Op != input.Resize || e.W == input.AsSet {
		return nil
	}
	return new(int(e.W))
}

func edgeRecord(windowID string, e *input.Edge) (producer.Record, *input.Refusal) {
	edge := event.Edge{Op: ops[e.Op], U: string(e.U), V: string(e.V), W: e.W, ID: string(e.ID), Tags: appendStrings(nil, e.Tags), Capacity: capacityOf(e)}
	if e.Op == input.Release {
		edge.ID, edge.Assignment = "", edge.ID
	}
	if len(e.More) > 0 && e.Op == input.Add {
		edge.U, edge.V, edge.Vertices = "", "", appendStrings([]string{edge.U, edge.V}, e.More)
	}
	if e.HasTime {
		edge.Time = time.UnixMilli(e.Time)
	}
	return producer.Record{WindowID: windowID, Edge: edge}, nil
}

func appendStrings(list []string, texts [][]byte) []string {
	for _, text := range texts {
		list = append(list, string(text))
	}
	return list
}

// Print writes the report, with its warnings. Doubts is the producer's count.
func (r Report) Print(w io.Writer, topic string, doubts int64) {
	fmt.Fprintf(w, "%ss sent to the topic %s: %d\n", r.Noun, topic, r.Sent)
	if r.Unordered > 0 {
		fmt.Fprintf(w, "warning: the file is not in time order: %d of its %ss are older than an earlier one, by up to %v. "+
			"A time window treats those beyond its --grace as late; --sort sends them in order\n", r.Unordered, r.Noun, r.Lag)
	}
	if doubts > 0 && !r.Repeatable {
		fmt.Fprintf(w, "warning: the outcome of %d of the writes is unknown, so the topic may hold some %ss twice, or more than were counted\n", doubts, r.Noun)
	}
}
