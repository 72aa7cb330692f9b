package explain

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/internal/cli/progress"
	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/input/edgefile"
	"github.com/slidematch/slidematch/internal/window"
)

// replay feeds one window id's rows to a window. It leaves the last row's hops open, since the last of all is the one to explain.
type replay struct {
	plan *window.Plan
	// id is empty until the first row, if none was asked for. usualID is that of a row that names none.
	id, usualID string
	asked       bool
	window      *window.Window
	// until is [window.Never] for the whole file. beyond is set if the last row with a time was later.
	until  int64
	beyond bool
}

func (job *Job) readFile(ctx context.Context, capacities []input.Capacity) (_ *window.Inquiry, err error) {
	plan, err := window.NewFilePlan(job.Matching, capacities)
	if err != nil {
		return nil, err
	}
	id := job.Question.WindowID
	r := replay{id: id, usualID: cmp.Or(id, config.Default[config.Key]().WindowID), asked: id != "", until: window.Never}
	if job.Question.At != "" {
		if !plan.Timed {
			return nil, &config.Error{Flag: "at", Problem: "only a time window uses event time; leave it out, or give --window a duration such as 15m"}
		}
		if r.until, err = job.Question.Time(job.File.TimeFormat); err != nil {
			return nil, err
		}
	}
	options := edgefile.Options{Stdin: job.Stdin, Notes: job.Notes, Progress: progress.New(job.Notes, "", 0), Tickets: plan.Tickets()}
	file, err := edgefile.Open(ctx, job.Path, job.File, options.For(job.Matching, capacities))
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, file.Close()) }()
	job.Matching = file.Adapt(job.Matching, job.DefaultWindow)
	if r.plan, err = window.NewFilePlan(job.Matching, capacities); err != nil {
		return nil, err
	}
	if err := r.readAll(file); err != nil {
		return nil, err
	}
	if r.window == nil && r.asked && job.File.WindowIDField != "" {
		return nil, fmt.Errorf("%s has no row with the window id %s", job.Path, input.Quote(id))
	}
	return r.inquire(), nil
}

func (r *replay) readAll(file *edgefile.Reader) error {
	for e := new(input.Edge); ; {
		err := file.Next(e)
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err == nil {
			err = r.take(file, e)
		}
		if err != nil {
			return err
		}
	}
}

func (r *replay) take(file *edgefile.Reader, e *input.Edge) error {
	id := r.usualID
	if e.WindowID != nil {
		id = string(e.WindowID)
	}
	r.id = cmp.Or(r.id, id)
	switch {
	case id == r.id:
	case r.asked:
		return nil
	default:
		return fmt.Errorf("%s: the file has several window ids, such as %s and %s; name one with --window-id", file.Place(), input.Quote(r.id), input.Quote(id))
	}
	r.open()
	if e.HasTime {
		r.beyond = e.Time > r.until
	}
	if r.beyond {
		return nil
	}
	switch refusal := r.offer(e); {
	case refusal == nil:
		return nil
	case refusal.Reason == window.Hyperedge || refusal.Reason == window.TooManyTickets:
		return fmt.Errorf("%s: %w", file.Place(), refusal)
	default:
		return file.Reject(refusal)
	}
}

func (r *replay) open() {
	if r.window == nil {
		r.window = r.plan.New(cmp.Or(r.id, r.usualID))
	}
}

func (r *replay) offer(e *input.Edge) *input.Refusal {
	for r.window.HopDue() {
		r.window.CloseHop()
	}
	return r.window.Offer(e)
}

func (r *replay) inquire() *window.Inquiry {
	r.open()
	if r.until == window.Never {
		return r.window.InquireAtEnd()
	}
	return r.window.InquireAt(r.until)
}
