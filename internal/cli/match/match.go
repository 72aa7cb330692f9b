// Package match turns a file of edges into the snapshots that the service
// would publish for it.
//
// Reading, matching and printing go on side by side, and window ids are shared
// among workers. Snapshots still come in the order of the rows that complete them.
package match

import (
	"context"
	"errors"
	"fmt"
	"io"
	"runtime"

	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/internal/cli/display"
	"github.com/slidematch/slidematch/internal/cli/progress"
	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/input/edgefile"
	"github.com/slidematch/slidematch/internal/window"
)

// Job is one file to match.
type Job struct {
	// Path is "-" for Stdin.
	Path     string
	Matching config.Matching
	Key      config.Key
	File     config.File

	Stdin io.Reader
	// Out gets the snapshots: a table if it is a terminal, and JSON Lines otherwise.
	Out io.Writer
	// Notes gets warnings, bad rows and progress.
	Notes io.Writer
}

// Run prints the job's snapshots. If the file turns out to be unreadable, those
// that were complete by then are printed all the same.
func Run(ctx context.Context, job Job) (err error) {
	capacities, err := edgefile.ReadCapacities(ctx, job.Matching.CapacitiesFile, job.Notes)
	if err != nil {
		return err
	}
	plan, err := window.NewFilePlan(job.Matching, capacities)
	if err != nil {
		return err
	}
	for _, warning := range plan.Warnings() {
		job.warn("%s", warning)
	}
	rereads := plan.Rereads() && job.File.WindowIDField == ""
	if plan.Rereads() && !rereads {
		job.warn("with --window-id-field, %s holds all edges in memory; give it one window id at a time, and it reads the file again instead", job.Matching.Algorithm)
	}

	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	bar := progress.New(job.Notes, "", 0)
	options := edgefile.Options{Stdin: job.Stdin, Notes: job.Notes, Progress: bar, Rewindable: rereads, Tickets: plan.Tickets()}
	file, err := edgefile.Open(ctx, job.Path, job.File, options.For(job.Matching, capacities))
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, file.Close()) }()
	if file.Bipartite() && !job.Matching.Bipartite && plan.Tickets() == nil {
		job.Matching.Bipartite = true
		if plan, err = window.NewFilePlan(job.Matching, capacities); err != nil {
			return err
		}
	}
	printer := display.New(job.Out)
	printer.Wrap(bar.Above)
	if rereads {
		err = reread(plan, file, job.Key.WindowID, printer)
	} else {
		err = job.slide(ctx, cancel, plan, file, printer)
	}
	if err != nil {
		return err
	}
	return printer.Close()
}

func (job *Job) warn(format string, args ...any) {
	fmt.Fprintf(job.Notes, "warning: "+format+"\n", args...)
}

// slide needs a cancel that also ends the file's reads.
func (job *Job) slide(ctx context.Context, cancel func(), plan *window.Plan, file *edgefile.Reader, printer *display.Printer) error {
	workers := newPool(ctx, runtime.GOMAXPROCS(0))
	rows := newRouter(plan, job.Key.WindowID, workers)
	read := make(chan error)
	go func() { read <- rows.readAll(file) }()
	printErr := workers.print(printer)
	cancel()
	readErr := <-read
	workers.wait()
	if printErr != nil {
		return printErr
	}
	kind, tally := plan.Noun(), &workers.tally
	if rows.late > 0 {
		job.warn("%d of %d %ss (%.1f%%) came late and are in no snapshot; give --sort to put the file in time order, or a longer --grace",
			rows.late, rows.late+rows.accepted, kind, 100*float64(rows.late)/float64(rows.late+rows.accepted))
	}
	if tally.Absent > 0 {
		job.warn("removals that found no %s in the window: %d", kind, tally.Absent)
	}
	if tally.Needless > 0 {
		job.warn("releases that found no assignment: %d", tally.Needless)
	}
	if tally.Failed > 0 {
		job.warn("the rule failed or gave NaN %d times in scoring %d pairs; such a pair is no edge", tally.Failed, tally.Scored)
	}
	if stranded := workers.stranded.Load(); stranded > 0 {
		job.warn("%ss far ahead of their neighbours in time: %d. They are only in the snapshots at the end; check their times, or give --sort", kind, stranded)
	}
	if tally.Refused > 0 && readErr == nil {
		return fmt.Errorf("%d tickets are in no snapshot, because --max-tickets, %d, were waiting; raise it", tally.Refused, job.Matching.MaxTickets)
	}
	return readErr
}

// reject skips the last row. A hyperedge ends the file, because the fault is the algorithm's.
func reject(file *edgefile.Reader, refusal *input.Refusal) error {
	if refusal.Reason == window.Hyperedge {
		return fmt.Errorf("%s: %w", file.Place(), refusal)
	}
	return file.Reject(refusal)
}

// eachEdge reads to the end of the file.
func eachEdge(file *edgefile.Reader, visit func(*input.Edge) *input.Refusal) error {
	for e := new(input.Edge); ; {
		err := file.Next(e)
		if err == nil {
			if refusal := visit(e); refusal != nil {
				err = reject(file, refusal)
			}
		}
		switch {
		case err == nil:
		case errors.Is(err, io.EOF):
			return nil
		default:
			return err
		}
	}
}

func reread(plan *window.Plan, file *edgefile.Reader, id string, printer *display.Printer) error {
	s, err := plan.Reread(id, func(visit func(*input.Edge) *input.Refusal) error {
		if err := file.Rewind(); err != nil {
			return err
		}
		return eachEdge(file, visit)
	})
	if err != nil {
		return err
	}
	return printer.Print(s)
}
