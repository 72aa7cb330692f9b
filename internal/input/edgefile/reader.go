// Package edgefile streams the edges or tickets of a file as people have it: a table, a matrix,
// JSON or one of the graph formats, as text in any common encoding or in a binary file, compressed or not.
//
// It judges the form from the file's beginning, says what it decided, and stops
// to ask for a setting where two readings are believable.
package edgefile

import (
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"

	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/input/decode"
	"github.com/slidematch/slidematch/internal/input/ticket"
)

// rowsPerTick is how often progress is shown and the context looked at.
const rowsPerTick = 4096

// Options says where a reader gets standard input and puts its remarks.
type Options struct {
	// Stdin is read for the path "-".
	Stdin io.Reader
	// Notes gets the choice of columns and the bad rows. It may be nil.
	Notes io.Writer
	// Progress may be nil.
	Progress Progress
	// Rewindable makes a pipe fit for Rewind, by copying it to a temporary file.
	Rewindable bool
	// Removal says whether rows may remove edges.
	Removal config.Removal
	// Tickets, unless nil, makes the rows tickets, which may always be removed.
	Tickets *ticket.Form
	// Matches is set if the edges are to be matched as the next fields say. Those that
	// never can be are then counted, and so are the capacities that name no vertex.
	Matches, HasGoal, Minimizes bool
	Capacities                  []input.Capacity
	// Bipartite is set if --bipartite is given, and Sends if that is up to a service.
	Bipartite, Sends bool

	runSize int // for tests
}

// For returns the options for edges that are to be matched under some settings.
func (o Options) For(settings config.Matching, capacities []input.Capacity) Options {
	settings = settings.WithImplied()
	o.Removal, o.Bipartite, o.Matches, o.HasGoal, o.Capacities = settings.Removal, settings.Bipartite, true, settings.HasGoal(), capacities
	o.Minimizes = settings.Minimize
	return o
}

// Reader reads the edges of one file. It is not safe for concurrent use.
type Reader struct {
	ctx      context.Context
	name     string
	settings config.File
	options  Options
	layout   layout
	source   *source
	feed     *feed
	parser   parser
	sorter   *sorter // the parser too, once it has every edge
	bar      Progress
	notes    io.Writer

	// pass counts from 1. Only the first makes remarks.
	pass int
	// Of this pass: the rows met, good or bad, the edges returned, and what ended it.
	rows, edges int64
	end         error
	// total counts the edges of a whole pass, once there has been one.
	total   int64
	skipped tally
	signs   signs
}

// Open opens a file, or standard input for "-", and finds out its form. With
// the setting Sort it reads the whole file. Cancelling ctx ends any later read.
func Open(ctx context.Context, path string, settings config.File, options Options) (*Reader, error) {
	if err := settings.Check(); err != nil {
		return nil, err
	}
	source, err := openSource(path, options.Stdin)
	if err != nil {
		return nil, err
	}
	if options.Tickets != nil {
		options.Removal.Removals = true
	}
	if options.Notes == nil {
		options.Notes = io.Discard
	}
	if options.Progress == nil {
		options.Progress = noProgress{}
	}
	r := &Reader{ctx: ctx, name: path, settings: settings, options: options, signs: newSigns(options.Capacities), source: source, pass: 1, bar: options.Progress}
	r.notes = r.bar.Above(options.Notes)
	if path == "-" {
		r.name = "standard input"
	}
	if options.Rewindable && source.pipe != nil && !settings.Sort {
		err = source.keep(ctx)
	}
	if err == nil {
		err = r.start()
	}
	if err == nil && settings.Sort {
		err = r.sort(options.runSize)
	}
	if err != nil {
		return nil, errors.Join(err, r.Close())
	}
	return r, nil
}

func (r *Reader) start() (err error) {
	r.feed = newFeed(r.ctx, r.source.fromStart(), r.settings)
	r.bar.Restart("", r.source.size)
	o := newOpening(r.feed, r.settings, r.note)
	o.path, o.options = r.name, r.options
	if r.parser, err = o.newParser(r.source.pipe != nil); err != nil {
		return fmt.Errorf("%s: %w", r.name, err)
	}
	switch r.layout = o.layout; {
	case !r.layout.bipartite || r.options.Bipartite:
	case r.options.Sends:
		r.note("warning: u and v are different kinds of thing in this file, so the service needs --bipartite")
	default:
		r.note("u and v are different kinds of thing in this file, so it is matched as under --bipartite")
	}
	return nil
}

// Live reports whether Next may have to wait for a pipe.
func (r *Reader) Live() bool { return r.source.pipe != nil && !r.sorted() }

// Bipartite reports whether the file must be matched so: by its own account, or by the options.
func (r *Reader) Bipartite() bool { return r.layout.bipartite || r.options.Bipartite }

// Adapt returns the settings under which the file is to be matched. It has two sides if it says so.
// If it is one problem, as a matrix is, it is matched whole unless the user gave a window.
func (r *Reader) Adapt(settings config.Matching, defaultWindow bool) config.Matching {
	settings.Bipartite = settings.Bipartite || r.layout.bipartite
	whole := settings
	if whole.Window = "all"; defaultWindow && r.layout.whole && whole.Check() == nil {
		return whole
	}
	return settings
}

func (r *Reader) note(format string, args ...any) {
	if r.pass == 1 {
		fmt.Fprintf(r.notes, "%s: %s\n", r.name, fmt.Sprintf(format, args...))
	}
}

func (r *Reader) sort(runSize int) error {
	if runSize == 0 {
		runSize = defaultRunSize
	}
	r.sorter = &sorter{runSize: runSize}
	for e := new(input.Edge); ; {
		switch err := r.nextGood(e); {
		case errors.Is(err, io.EOF) && r.total == 0:
			return r.noEdges()
		case errors.Is(err, io.EOF):
			r.parser = r.sorter
			r.bar.Restart("", r.total)
			return r.sorter.finish()
		case err != nil:
			return err
		case !e.HasTime && !e.Op.Removes():
			if err := r.Reject(input.Refuse(input.MissingField, "the row has no time for --sort; name its field with --time-field")); err != nil {
				return err
			}
		default:
			r.total++
			if err := r.sorter.add(e, r.parser.line()); err != nil {
				return err
			}
		}
	}
}

func (r *Reader) sorted() bool { return r.sorter != nil && r.parser == parser(r.sorter) }

// Next reads the next edge, whose slices are valid until the next call. It skips
// bad rows, unless the setting Strict makes them errors. At the end it sums them
// up and returns io.EOF, or an error if there was no edge.
func (r *Reader) Next(e *input.Edge) error {
	if r.end != nil {
		return r.end
	}
	r.end = r.nextGood(e)
	if r.end == nil {
		r.edges++
		if r.pass == 1 && r.options.Matches {
			r.signs.add(e, r.Bipartite(), r.options.HasGoal)
		}
	} else if errors.Is(r.end, io.EOF) {
		r.end = r.finish()
	}
	return r.end
}

func (r *Reader) nextGood(e *input.Edge) error {
	for {
		err := r.parser.next(e)
		if err == io.EOF { //nolint:errorlint // parsers return it as it is
			return err
		}
		if err == errNothing { //nolint:errorlint // likewise
			continue
		}
		r.rows++
		if r.rows%rowsPerTick == 0 {
			if err := r.tick(); err != nil {
				return err
			}
		}
		if err == nil {
			return nil
		}
		if err := r.skip(err); err != nil {
			return err
		}
	}
}

// skip counts a row that gave no edge, or returns the error that ends the file.
func (r *Reader) skip(err error) error {
	refusal, isRefusal := errors.AsType[*input.Refusal](err)
	switch {
	case errors.Is(err, decode.ErrDelete) || errors.Is(err, decode.ErrTombstone):
		r.skipped.deletes++
		return nil
	case r.ctx.Err() != nil:
		return r.ctx.Err()
	case !isRefusal || refusal.Reason == input.AmbiguousTime: // skipping would drop twelve days of each month
		return fmt.Errorf("%s: %w", r.Place(), err)
	}
	if r.pass == 1 && misfit(refusal) {
		r.skipped.unread++
	}
	return r.Reject(refusal)
}

func (r *Reader) tick() error {
	label, done := filepath.Base(r.name), r.feed.consumed.Load()
	if r.pass > 1 {
		label += fmt.Sprintf(", pass %d", r.pass)
	}
	if r.sorted() {
		r.bar.Label(label + ", sorted")
		done = r.edges
	} else {
		r.bar.Label(fmt.Sprintf("%s: %d rows", label, r.rows))
	}
	r.bar.Set(done)
	return r.ctx.Err()
}

func (r *Reader) finish() error {
	r.bar.Close()
	if table := r.feed.table; table != nil {
		for _, remark := range table.Remarks() {
			r.note("%s", remark)
		}
	}
	switch {
	case r.edges == 0:
		return r.noEdges()
	case r.total != 0 && r.total != r.edges:
		return fmt.Errorf("%s changed while it was read: it had %d %ss, and now has %d", r.name, r.total, r.options.Tickets.Noun(), r.edges)
	}
	r.total = r.edges
	rows := r.rows
	if r.sorted() {
		rows -= r.edges // they were met twice
	}
	if summary := r.skipped.summary(rows); summary != "" {
		r.note("%s", summary)
	}
	if r.skipped.deletes > 0 {
		r.note("skipped %s", plural(r.skipped.deletes, "delete"))
	}
	if r.pass == 1 && r.skipped.bad+r.skipped.deletes >= rows {
		return r.noEdges() // the caller rejected every one
	}
	if err := r.judge(rows); err != nil {
		return fmt.Errorf("%s: %w", r.name, err)
	}
	return io.EOF
}

func (r *Reader) noEdges() error {
	if r.skipped.bad == 0 {
		return fmt.Errorf("%s holds no %ss", r.name, r.options.Tickets.Noun())
	}
	return fmt.Errorf("%s has no valid row among %d; %s", r.name, r.skipped.bad, r.skipped.first)
}

// Reject counts the last edge as a bad row, for a fault that only the caller
// can see, such as lateness. With the setting Strict it returns an error.
func (r *Reader) Reject(refusal *input.Refusal) error {
	if r.settings.Strict {
		return fmt.Errorf("%s: %w", r.Place(), refusal)
	}
	if r.pass == 1 && r.skipped.add(r.parser.line(), refusal) {
		fmt.Fprintf(r.notes, "%s: skipped: %s\n", r.Place(), refusal.Detail)
	}
	return nil
}

// Place returns the file and line of the last edge.
func (r *Reader) Place() string { return fmt.Sprintf("%s, line %d", r.name, r.parser.line()) }

// Rewind begins another pass, which gives the same edges and repeats no remark.
// It does nothing if the present pass has not begun.
func (r *Reader) Rewind() error {
	if r.edges == 0 && r.end == nil {
		return nil
	}
	r.pass, r.rows, r.edges, r.end = r.pass+1, 0, 0, nil
	switch {
	case r.sorted():
		r.bar.Restart("", r.total)
		r.end = r.sorter.rewind()
	case r.source.pipe != nil:
		r.end = fmt.Errorf("%s can be read only once; save it as a file", r.name)
	default:
		r.feed.stop()
		r.end = r.start()
	}
	return r.end
}

// Close releases the file and any temporary one.
func (r *Reader) Close() error {
	r.bar.Close()
	if r.feed != nil {
		r.feed.stop()
	}
	err := r.source.release()
	if r.sorter != nil && r.sorter.spill != nil {
		err = errors.Join(err, removeTemporary(r.sorter.spill))
	}
	return err
}
