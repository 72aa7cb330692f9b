package compare

import (
	"bytes"
	"cmp"
	"errors"
	"io"
	"slices"

	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/input/edgefile"
	"github.com/slidematch/slidematch/internal/input/ticket"
	"github.com/slidematch/slidematch/internal/rule"
	"github.com/slidematch/slidematch/internal/window"
	"github.com/slidematch/slidematch/internal/window/capacity"
	"github.com/slidematch/slidematch/internal/window/reserve"
)

// queue has the waits of one window id, in the order in which they begin. Every policy meets the same ones.
type queue struct {
	waits []reserve.Wait
	// lives has, for each wait, what each of its records said of its end.
	lives [][]life
}

type life struct{ stated, end int64 }

// endAt returns the end of a wait's life, as it was known before a time.
func (q *queue) endAt(wait int, now int64) int64 {
	lives := q.lives[wait]
	after, _ := slices.BinarySearchFunc(lives, now, func(l life, now int64) int { return cmp.Compare(l.stated, now) })
	return lives[after-1].end
}

// waitReader turns records into waits.
type waitReader struct {
	rules      reserve.Rules
	capacities *capacity.Table
	// changes and releases count what a comparison has to leave out, since they follow from the pairs that were really made.
	changes, releases int
}

func (r *waitReader) read(file *edgefile.Reader, plan *window.Plan) (queues []*queue, err error) {
	type stream struct {
		gate    *window.Gate
		records []input.Edge
	}
	var streams []*stream
	byID := map[string]*stream{}
	for e := new(input.Edge); ; {
		if err := file.Next(e); errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, err
		}
		s := byID[string(e.WindowID)]
		if s == nil {
			s = &stream{gate: plan.NewGate()}
			byID[string(e.WindowID)], streams = s, append(streams, s)
		}
		switch timing, refusal := s.gate.Admit(e); {
		case refusal != nil:
			if err := file.Reject(refusal); err != nil {
				return nil, err
			}
		case e.Op != input.Tick && !timing.Dating.Void():
			s.records = append(s.records, input.Edge{Op: e.Op, U: slices.Concat(e.U, e.V), Fields: bytes.Clone(e.Fields), Time: timing.At})
		}
	}
	for _, s := range streams {
		queues = append(queues, r.queueOf(s.records))
	}
	return queues, nil
}

func (r *waitReader) queueOf(records []input.Edge) *queue {
	slices.SortStableFunc(records, func(a, b input.Edge) int { return cmp.Compare(a.Time, b.Time) })
	q, latest, evaluator := new(queue), map[string]int{}, r.rules.Rule.NewEvaluator()
	var read ticket.Ticket
	for _, e := range records {
		id := string(e.U)
		i, known := latest[id]
		switch e.Op {
		case input.Resize:
			r.changes++
		case input.Release:
			r.releases++
		case input.Clear:
			for _, i := range latest {
				q.waits[i].Gone = min(q.waits[i].Gone, e.Time)
			}
			clear(latest)
		case input.Add:
			_ = r.rules.Rule.Form().Read(e.Fields, &read) // the gate has checked them
			if !known || q.waits[i].Gone <= e.Time {
				t := reserve.Ticket{Fields: e.Fields, Values: rule.NewValues(id, read.Values), Side: read.Side, Room: read.Capacity, Since: e.Time}
				if t.Room < 0 {
					t.Room = r.capacities.Of(capacity.Side(t.Side), id)
				}
				if t.Room == 0 {
					continue
				}
				t.Cost, _ = evaluator.WaitCost(t.Side, t.Values, 0)
				i, latest[id] = len(q.waits), len(q.waits)
				q.waits, q.lives = append(q.waits, reserve.Wait{Ticket: t}), append(q.lives, nil)
			} else if !bytes.Equal(q.waits[i].Fields, e.Fields) {
				r.changes++
			}
			end := min(read.Until, e.Time+r.rules.Length)
			q.waits[i].End, q.waits[i].Gone, q.lives[i] = end, end, append(q.lives[i], life{e.Time, end})
		default:
			if known {
				q.waits[i].Gone = min(q.waits[i].Gone, e.Time)
			}
		}
	}
	return q
}
