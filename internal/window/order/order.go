// Package order is the first stage of a window. It decides when each record takes
// effect, and turns records into steps: apply this one, expire up to here, close this hop.
//
// It has two halves. A [Clock] dates or refuses each record, at little cost. An [Order]
// follows the clock's timings, and may do so later or on another goroutine.
package order

import (
	"math"

	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/window/step"
	"github.com/slidematch/slidematch/internal/wire"
)

// Never is later than any time or seq.
const Never = math.MaxInt64

// Rules are the settings that all orders of a plan have in common.
type Rules struct {
	config.Extent
	// Removals is set if a record can act on earlier ones.
	Removals bool
	// CouldKeepLate has the refusal of a late edge mention --late keep.
	CouldKeepLate bool
	// Dates is set if the entries that wait are saved with their own times.
	Dates bool
	// Drains has a file that ends within a hop run on until its window is empty.
	Drains bool
	// Noun is what a refusal calls a record.
	Noun string
}

// New returns the two halves of an empty window's order.
func New(rules *Rules) (Clock, Order) {
	if rules.Timed {
		order := &timeOrder{rules: rules}
		order.clock = &eventClock{rules: rules, past: &order.past}
		return order.clock, order
	}
	clock := &countClock{rules: rules}
	order := &countOrder{rules: rules, clock: clock}
	order.resume(0)
	return clock, order
}

// Timing is what a [Clock] has decided about a record. With no more than four fields, it stays in registers.
type Timing struct {
	// At is when the record takes effect.
	At int64
	// Advances is set if the record may make hops due: those that end by the Watermark.
	Watermark int64
	Advances  bool
	Dating    Dating
}

// Dating says where the time of a record has come from.
type Dating uint8

const (
	// Undated is for a record that takes its place from the clock.
	Undated Dating = iota
	// Dated is for one that has a time that counts.
	Dated
	// Unplaced is for one that has none, when no record before it had one either.
	Unplaced
	// Ignored is for a tick that moves no clock.
	Ignored
	// Repeated is for a record that has come before, and does nothing either.
	Repeated
)

// Void reports whether the record takes no seq, and changes nothing.
func (d Dating) Void() bool { return d >= Ignored }

// Clock is a window id's time.
type Clock interface {
	// Admit follows the next record. A refused one changes nothing.
	Admit(*input.Edge) (Timing, *input.Refusal)
	// Dates reports whether a record has a time that counts.
	Dates(*input.Edge) bool
	// Start returns the time at which the open hop's window begins.
	Start() int64
	// Leap reports whether a record would make one.
	Leap(*input.Edge) (Leap, bool)
	// Now returns the event time, if there is one. A latest record that jumped
	// ahead is believed if its time is at most plausible.
	Now(plausible int64) (at int64, started bool)
}

// Leap is a move of a clock that takes a tick, or two records in a row.
type Leap struct {
	// From means nothing unless the clock has Started.
	From, To int64
	Started  bool
}

// Hop is the hop that closes next.
type Hop struct {
	// Number is that of its snapshot.
	Number int64
	// End is its end, and LastInstant the last time or seq within it. Start is that of its window, if Timed.
	// A window that never slides starts with the hop of its earliest record.
	Start, End, LastInstant int64
	Timed                   bool
	// Early is set if it closes only because the stream has ended.
	Early bool
}

// Order gives out the steps of a window, one at a time.
type Order interface {
	// Push takes the next record, once the steps of the last have come to a [step.Rest]. A tick has no entry.
	Push(*step.Entry, Timing)
	// Next returns the next step. After a [step.CloseHop], the hop stays open until Next is called again.
	Next() step.Step
	// End makes the hops due that still wait for records. Nothing may be pushed after it.
	End()

	Hop() Hop
	// Seqs returns the first and the last seq in the open hop's window. The last is 0 if that is empty.
	Seqs() (first, last int64)
	// Waiting returns the entries that have been pushed and are not yet due.
	Waiting() *Waiting
	Outlook

	// Past returns what is left of earlier rules. The caller saves it.
	Past() *Past
	// Revise moves the order and its clock to other rules of their kind. They must then be saved and loaded.
	Revise(*Rules) Carry
	// Due reports whether the open hop closes with no further record, and Resume has the steps that need none planned.
	Due() bool
	Resume()

	// Append saves the order and its clock, which must not be ahead. The last step was a Rest or a CloseHop.
	Append([]byte, Codec) []byte
	// Load reads what Append wrote after so many records. Closing is set if the last step was a CloseHop, which then comes again.
	Load(r *wire.Reader, codec Codec, seq int64, closing bool)
}

// Outlook is what an order at rest expects of the future.
type Outlook interface {
	// Previews lists the hops that the newest records wait for. Pushing a timing that Advances,
	// to a copy of the order, makes its hop the open one. Any other stands for the open hop.
	Previews() []Timing
	// NextClose returns the event time at which a hop next has work, or [Never]. If the
	// window is empty, it asks deadline for the time of any other work.
	NextClose(deadline func() int64) int64
	// Stranded counts the entries that are more than max-jump ahead of the clock,
	// but for the latest, which the next record may yet bear out.
	Stranded() int
	// StrandedWith counts all those entries and one at this time, or is 0 if that would not be among them.
	StrandedWith(at int64) int
}

// Codec saves the entries that wait. Times are saved as their distance from now.
type Codec interface {
	AppendEntry(b []byte, e *step.Entry, now int64) []byte
	// ReadEntry fills in all but the seq.
	ReadEntry(r *wire.Reader, e *step.Entry, now int64)
}

// queue holds the few steps that have been planned and not yet pulled.
type queue struct {
	steps  []step.Step
	pulled int
}

func (q *queue) empty() bool { return q.pulled == len(q.steps) }

func (q *queue) clear() { q.steps, q.pulled = q.steps[:0], 0 }

func (q *queue) push(kind step.Kind, pos int64, e *step.Entry) {
	q.steps = append(q.steps, step.Step{Kind: kind, Pos: pos, Entry: e})
}

func (q *queue) pull() step.Step {
	if q.empty() {
		q.clear()
		return step.Step{Kind: step.Rest}
	}
	q.pulled++
	return q.steps[q.pulled-1]
}
