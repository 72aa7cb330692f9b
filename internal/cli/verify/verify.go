// Package verify checks snapshots against the edges or tickets that they came from.
//
// It reuses no logic of the windows or the algorithms, so that a fault in
// them cannot hide itself: it states the rules again, in their plainest form.
// It relies only on the readers of files, the exact solver and the interpreter of rules.
package verify

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"strconv"

	"github.com/slidematch/slidematch/algo"
	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/event"
	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/rule"
	"github.com/slidematch/slidematch/internal/window/capacity"
	"github.com/slidematch/slidematch/internal/window/catalog"
)

// Options are the settings under which the snapshots were made. An empty
// Window, Hop, Algorithm, WindowID or goal is taken from the snapshots.
type Options struct {
	config.Matching
	// Capacities are the rows of the file that Matching names.
	Capacities []input.Capacity
	// WindowID is that of the edges which name none.
	WindowID string
	// Exact has each window solved, to check the claims that its prices do not prove.
	Exact bool
	// Progress, unless nil, is told how many snapshots have been checked.
	Progress func(snapshots int)
}

// Edges is a file of edges or tickets. See edgefile.Reader.
type Edges interface {
	Next(*input.Edge) error
	Reject(*input.Refusal) error
}

// Failure names a snapshot that is wrong.
type Failure struct {
	// Line is where the snapshot begins in its file.
	Line     int
	WindowID string
	Number   int64
	Early    bool
	Problem  error
}

func (f *Failure) Error() string {
	kind := "snapshot"
	if f.Early {
		kind = "early snapshot"
	}
	return fmt.Sprintf("line %d: %s %d of window id %s is wrong: %v", f.Line, kind, f.Number, strconv.Quote(f.WindowID), f.Problem)
}

// errCannotCheck begins the error for a snapshot that may well be right.
var errCannotCheck = errors.New("cannot be checked")

// located is a snapshot with the line on which it begins.
type located struct {
	event.Snapshot
	line int
}

func (s *located) failure(problem error) *Failure {
	return &Failure{Line: s.line, WindowID: s.WindowID, Number: s.Number, Early: s.Early, Problem: problem}
}

type verifier struct {
	Options
	capacities *capacity.Table
	extent     extent
	goal       algo.Goal
	histories  map[string]*history
	report     Report
	// rule and evaluator are nil unless the records are tickets.
	rule      *rule.Rule
	evaluator *rule.Evaluator
	// stakes has what each ticket adds to its pairs in the hop that is being checked, if waits are valued.
	stakes map[int32]worth
	// incumbents has the pairs that gain the switch cost in that hop. It is nil if they are unknown.
	incumbents map[slot]bool
}

// Run checks snapshots, which are JSON Lines, and stops at the first wrong one
// with a [*Failure]. It holds all the edges in memory.
func Run(ctx context.Context, edges Edges, snapshots io.Reader, options Options) (*Report, error) {
	v := &verifier{Options: options, histories: map[string]*history{}}
	var err error
	if v.capacities, err = capacity.New(options.WithImplied(), options.Capacities); err != nil {
		return nil, err
	}
	reader := newSnapshotReader(snapshots, &v.report)
	s, err := reader.next()
	if errors.Is(err, io.EOF) {
		return nil, errors.New("there is no whole snapshot; give the JSON Lines that match or watch printed")
	}
	if err == nil {
		err = v.prepare(edges, s)
	}
	for err == nil {
		switch problem := v.check(s); {
		case errors.Is(problem, errCannotCheck):
			return nil, fmt.Errorf("line %d: snapshot %d of window id %s %w", s.line, s.Number, strconv.Quote(s.WindowID), problem)
		case problem != nil:
			return nil, s.failure(problem)
		}
		if v.Progress != nil {
			v.Progress(v.report.Snapshots)
		}
		if err = ctx.Err(); err == nil {
			s, err = reader.next()
		}
	}
	if !errors.Is(err, io.EOF) {
		return nil, err
	}
	if v.report.Snapshots == 0 {
		return nil, fmt.Errorf("no snapshot could be checked: %s", v.report.unchecked[0].why)
	}
	if err := v.checkEndings(); err != nil {
		return nil, err
	}
	v.report.Window = v.extent.describe()
	return &v.report, nil
}

// prepare reads the edges. Which of them count depends on the first snapshot's
// algorithm and goal and, for a time window, on its extent.
func (v *verifier) prepare(edges Edges, first *located) (err error) {
	if v.extent, err = newExtent(v.Matching, first); err != nil {
		return err
	}
	v.Matching = impliedBy(v.Matching, first)
	if v.rule, err = rule.Compile(v.Tickets, v.extent.Timed); err != nil {
		return err
	}
	if v.rule != nil {
		v.evaluator = v.rule.NewEvaluator()
	}
	if v.goal, err = v.Goal(); err != nil {
		return err
	}
	if v.goal == (algo.Goal{}) {
		v.goal = goalOf(&first.Snapshot)
	}
	algorithm, known := catalog.Find(first.Algorithm)
	return v.readEdges(edges, first.WindowID, algorithm.Hyperedges || !known)
}

func (v *verifier) check(s *located) error {
	h := v.histories[s.WindowID]
	switch {
	case h == nil && v.WindowID != "":
		v.report.skip(otherWindowID)
		return nil
	case h == nil:
		return errors.New("the file has no edge of this window id; give --window-id or --window-id-field")
	case h.dropped:
		v.report.skip(afterDrop)
		return nil
	case v.Algorithm != "" && s.Algorithm != v.Algorithm:
		return fmt.Errorf("its algorithm is %q, not %q", s.Algorithm, v.Algorithm)
	case goalOf(&s.Snapshot) != v.goal:
		return fmt.Errorf("its goal is %s, not %s", describeGoal(goalOf(&s.Snapshot)), describeGoal(v.goal))
	case s.Assign && !v.Assign:
		return errors.New("it lists assignments; give --assign")
	case v.Prices && s.Prices == nil:
		return errors.New("it has no prices; was --prices in force?")
	}
	before := h.base
	if complete, err := h.rebuild(s); !complete {
		v.report.skip(baseUnseen)
		return err
	}

	if v.rule != nil && v.Assign {
		v.extent.assumeHop(h, &s.Snapshot)
	}
	var records []edge
	var err error
	if s.Early && s.Last == 0 && !v.Assign { // the service takes leave of a window id
		h.dropped = true
	} else if records, err = v.extent.window(h, &s.Snapshot); err != nil {
		return err
	}
	v.setIncumbents(h, before, &s.Snapshot)
	switch {
	case v.Assign:
		err = v.checkHop(h, records, &s.Snapshot)
	case v.rule != nil && !h.dropped:
		err = v.checkStandingTickets(h, &s.Snapshot)
	default:
		err = v.checkStanding(h, before, records, &s.Snapshot)
	}
	if err == nil {
		v.count(h, s)
	}
	return err
}

func (v *verifier) checkStanding(h *history, before *event.Snapshot, records []edge, s *event.Snapshot) (err error) {
	last := s.Last
	if v.extent.Timed && !s.Early { // a record that has left the window may have come after all that are in it
		last = never
	}
	h.resizeUpTo(s.Number, last, &v.extent)
	for _, window := range h.survivors(records, s) {
		_, problem := v.checkWindow(h, window, s)
		if problem == nil {
			problem = h.checkWithdrawn(before, records, window, s)
		}
		if problem == nil {
			return nil
		}
		err = cmp.Or(err, problem)
	}
	return err
}

func (v *verifier) checkWindow(h *history, window []edge, s *event.Snapshot) (matching []edge, err error) {
	if matching, err = v.checkMatching(h, window, s); err == nil {
		err = v.checkClaims(&edgeGraph{v, h, window, s}, matching, s)
	}
	return matching, err
}

func (v *verifier) count(h *history, s *located) {
	v.report.Snapshots++
	if !h.checked {
		v.report.WindowIDs++
	} else if !v.extent.Timed && !v.Assign && s.Number > h.latest+1 {
		v.report.add(missing, int(s.Number-h.latest-1))
	}
	if !h.checked || s.Number > h.latest { // before 1970, numbers are negative
		h.checked, h.latest = true, s.Number
	}
}
