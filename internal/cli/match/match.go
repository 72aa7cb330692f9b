// Package match turns a file of edges into the snapshots that the service
// would publish for it.
//
// Reading, matching and printing go on side by side, and window ids are shared
// among workers. Snapshots still come in the order of the rows that complete them.
package match

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"runtime"

	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/event"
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
	Printing config.Printing
	// DefaultWindow is set if the user gave no window.
	DefaultWindow bool

	Stdin io.Reader
	// Out gets the snapshots or their pairs, as Printing says.
	Out io.Writer
	// Notes gets warnings, bad rows and progress.
	Notes io.Writer
}

// printer is a [display.Printer], or something that stands in for one.
type printer interface {
	Print(*event.Snapshot) error
	Flush() error
	Close() error
}

// Run prints the job's snapshots. If the file turns out to be unreadable, those
// that were complete by then are printed all the same.
func Run(ctx context.Context, job Job) (err error) {
	if job.Printing.OutputFormat == "csv" {
		if err := checkCSV(job.Matching); err != nil {
			return err
		}
	}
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
	job.Matching = file.Adapt(job.Matching, job.DefaultWindow)
	if plan, err = window.NewFilePlan(job.Matching, capacities); err != nil {
		return err
	}
	printer := job.newPrinter(bar.Above)
	repeats := &repeatFinder{printer: printer, bipartite: job.Matching.Bipartite}
	if m := &job.Matching; m.Rule == "" && (m.CapacitiesFile != "" || min(cmp.Or(m.CapacityU, m.Capacity), cmp.Or(m.CapacityV, m.Capacity)) > 1) {
		printer = repeats
	}
	if rereads {
		err = reread(plan, file, job.Key.WindowID, printer)
	} else {
		err = job.slide(ctx, cancel, plan, file, printer)
	}
	if err != nil {
		return err
	}
	if e := repeats.search(); e != nil {
		job.warn("%s and %s are matched to each other more than once, since their pair has several rows; to count only the last, give --replace-by pair", input.Quote(e.U), input.Quote(e.V))
	}
	return printer.Close()
}

// newPrinter takes what makes way for a table on the terminal.
func (job *Job) newPrinter(above func(io.Writer) io.Writer) printer {
	if job.Printing.OutputFormat == "csv" {
		return &csvPrinter{out: job.Out, assigns: job.Matching.Assign}
	}
	p := display.New(job.Out)
	p.Wrap(above)
	return p
}

func (job *Job) warn(format string, args ...any) {
	fmt.Fprintf(job.Notes, "warning: "+format+"\n", args...)
}

// slide needs a cancel that also ends the file's reads.
func (job *Job) slide(ctx context.Context, cancel func(), plan *window.Plan, file *edgefile.Reader, printer printer) error {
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
	if job.DefaultWindow && job.Matching.Hop == "" && !plan.Assigns() && len(rows.routes) == 1 && plan.Length > 0 && rows.accepted > plan.Length {
		job.warn("the default window holds the last %d of the %d %ss, so no snapshot is of the whole file; for that, give --window all", plan.Length, rows.accepted, kind)
	}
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

func reread(plan *window.Plan, file *edgefile.Reader, id string, printer printer) error {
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
