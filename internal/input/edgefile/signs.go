package edgefile

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/slidematch/slidematch/internal/input"
)

// signs counts what may show that a file was misread, or is matched under the wrong flags.
type signs struct {
	edges, loops, worthless, positive int64
	// sizes has the least size of a weight above 0, the second greatest and the greatest.
	sizes [3]float64
	// unmet has the vertices of the capacities file that no edge has named yet.
	unmet map[string]bool
}

// many is more than a fifth, and allows two more, so that a short file may have a slip.
func many(n, of int64) bool { return 5*(n-2) > of }

func newSigns(capacities []input.Capacity) signs {
	s := signs{unmet: map[string]bool{}}
	for _, c := range capacities {
		s.unmet[c.Vertex] = true
	}
	return s
}

func (s *signs) add(e *input.Edge, bipartite, hasGoal bool) {
	if e.Op != input.Add {
		return
	}
	s.edges++
	switch why := e.Unmatchable(bipartite, hasGoal); {
	case e.V == nil: // a ticket
	case why == input.SelfLoop:
		s.loops++
	case why == input.NotPositive:
		s.worthless++
	}
	if e.W > 0 {
		s.positive++
	}
	if size := math.Abs(e.W); hasGoal && size != 0 && !math.IsInf(size, 0) {
		s.addSize(size)
	}
	if len(s.unmet) > 0 {
		delete(s.unmet, string(e.U))
		delete(s.unmet, string(e.V))
		for _, name := range e.More {
			delete(s.unmet, string(name))
		}
	}
}

func (s *signs) addSize(size float64) {
	if s.sizes[0] == 0 || size < s.sizes[0] {
		s.sizes[0] = size
	}
	switch {
	case size > s.sizes[2]:
		s.sizes[1], s.sizes[2] = s.sizes[2], size
	case size > s.sizes[1] && size < s.sizes[2]:
		s.sizes[1] = size
	}
}

// widestSpan is how far apart the exact solver can always tell weights, if the heaviest is left aside.
const widestSpan = 1e18

const confirm = "if the layout is right, confirm it with --file-format"

func wrongGuess(unread, rows int64, first string) error {
	return fmt.Errorf("the layout was guessed, and %d of %d rows do not fit it, such as %s; name the columns with --u-field and --v-field, or give --file-format", unread, rows, first)
}

// judge stops a file whose edges do not bear out a guessed layout, and otherwise warns.
func (r *Reader) judge(rows int64) error {
	s, guessed := &r.signs, r.layout.guessed
	if guessed && many(r.skipped.unread, rows) {
		return wrongGuess(r.skipped.unread, rows, r.skipped.first)
	}
	if !r.options.Matches {
		return nil
	}
	if s.loops > 0 {
		text := fmt.Sprintf("self-loops, which are never matched: %d of %s; %s", s.loops, plural(s.edges, "edge"), input.SelfLoop.Advice())
		if guessed && many(s.loops, s.edges) || r.layout.perhapsSided {
			return errors.New(text + "; " + confirm)
		}
		r.note("warning: %s", text)
	}
	switch {
	case s.worthless == 0:
	case s.positive > 0:
		r.note("warning: weights of 0 or less, which are never matched: %d of %s; %s", s.worthless, plural(s.edges, "edge"), input.NotPositive.Advice())
	case guessed:
		return fmt.Errorf("no weight is positive, so nothing can be matched; %s; %s", input.NotPositive.Advice(), confirm)
	default:
		r.note("warning: no weight is positive, so nothing can be matched; %s", input.NotPositive.Advice())
	}
	if s.sizes[1] > widestSpan*s.sizes[0] {
		r.note("warning: beside weights of %g and %g, those as small as %g may be rounded; for a forbidden pair, write inf, or the same large cost each time", s.sizes[2], s.sizes[1], s.sizes[0])
	}
	if len(s.unmet) > 0 {
		r.note("warning: in --capacities, but in no %s: %s (%d in all); names are compared byte for byte",
			r.options.Tickets.Noun(), input.QuoteAll(slices.Sorted(maps.Keys(s.unmet))), len(s.unmet))
	}
	return nil
}

// trySample stops a wrong guess before any edge has been used.
func (r *cellReader) trySample() error {
	probe := *r
	var unread int64
	var first string
	for _, sampled := range r.columns.sample {
		if refusal, ok := errors.AsType[*input.Refusal](probe.read(sampled.bytes(), new(input.Edge))); ok && misfit(refusal) {
			unread++
			if unread == 1 {
				first = fmt.Sprintf("line %d: %s", sampled.line, refusal.Detail)
			}
		}
	}
	if rows := int64(len(r.columns.sample)); many(unread, rows) {
		return wrongGuess(unread, rows, first)
	}
	return nil
}

// misfit leaves out the refusals that no other layout would mend.
func misfit(refusal *input.Refusal) bool {
	return slices.Contains([]input.Reason{input.Malformed, input.MissingField, input.BadWeight, input.BadTime}, refusal.Reason)
}
