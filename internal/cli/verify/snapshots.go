package verify

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"reflect"
	"slices"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/slidematch/slidematch/event"
)

// snapshotReader reads JSON Lines and joins parts. Unlike a subscriber, it
// does not pass over a snapshot that lacks a part.
type snapshotReader struct {
	lines      *bufio.Scanner
	line       int
	report     *Report
	unfinished map[string]*located
	// begun has the window ids of which a first part was seen.
	begun map[string]bool
}

func newSnapshotReader(in io.Reader, report *Report) *snapshotReader {
	// PowerShell saves redirected output with a byte-order mark, often as UTF-16.
	lines := bufio.NewScanner(transform.NewReader(in, unicode.BOMOverride(transform.Nop)))
	lines.Buffer(nil, math.MaxInt)
	return &snapshotReader{lines: lines, report: report, unfinished: map[string]*located{}, begun: map[string]bool{}}
}

// next returns the next whole snapshot, or io.EOF.
func (r *snapshotReader) next() (*located, error) {
	for r.lines.Scan() {
		r.line++
		if len(bytes.TrimSpace(r.lines.Bytes())) == 0 {
			continue
		}
		part, err := r.parse(r.lines.Bytes())
		if err != nil {
			return nil, err
		}
		if whole, err := r.join(part); whole != nil || err != nil {
			return whole, err
		}
	}
	if err := r.lines.Err(); err != nil {
		return nil, fmt.Errorf("reading the snapshots: %w", err)
	}
	if len(r.unfinished) > 0 {
		s := slices.MinFunc(slices.Collect(maps.Values(r.unfinished)), func(a, b *located) int { return a.line - b.line })
		return nil, lacksPart(s)
	}
	return nil, io.EOF
}

func (r *snapshotReader) parse(line []byte) (*located, error) {
	s := &located{line: r.line}
	err := json.Unmarshal(line, &s.Snapshot)
	if err == nil && s.Version != event.Version {
		err = fmt.Errorf("its version is %d, not %d", s.Version, event.Version)
	}
	if err != nil {
		return nil, fmt.Errorf("line %d of the snapshots is not a snapshot: %w; give the edges first, and then the JSON Lines that match or watch printed", r.line, err)
	}
	return s, nil
}

func lacksPart(s *located) error {
	return s.failure(fmt.Errorf("part %d of %d is missing", s.Part+1, s.Parts))
}

// join returns nil until a snapshot is whole.
func (r *snapshotReader) join(part *located) (*located, error) {
	id := part.WindowID
	s := r.unfinished[id]
	switch {
	case part.Part < 1 || part.Part > part.Parts:
		return nil, part.failure(fmt.Errorf("it claims to be part %d of %d", part.Part, part.Parts))
	case s != nil && (part.Part != s.Part+1 || part.Number != s.Number):
		return nil, lacksPart(s)
	case s != nil && !reflect.DeepEqual(head(s.Snapshot), head(part.Snapshot)):
		return nil, s.failure(fmt.Errorf("part %d, on line %d, disagrees with part 1", part.Part, part.line))
	case s != nil:
		s.Part++
		s.Edges, s.Added, s.Removed = append(s.Edges, part.Edges...), append(s.Added, part.Added...), append(s.Removed, part.Removed...)
		s.Withdrawn, s.Queues, s.Expired = append(s.Withdrawn, part.Withdrawn...), append(s.Queues, part.Queues...), append(s.Expired, part.Expired...)
		s.Prices, s.OddSets = append(s.Prices, part.Prices...), append(s.OddSets, part.OddSets...)
	case part.Part == 1:
		s, r.begun[id] = part, true
	case r.begun[id]:
		return nil, part.failure(errors.New("part 1 is missing"))
	default:
		if part.Part == part.Parts {
			r.report.skip(beginningUnseen)
		}
		return nil, nil
	}
	if s.Part < s.Parts {
		r.unfinished[id] = s
		return nil, nil
	}
	delete(r.unfinished, id)
	return s, nil
}

// head returns what all parts of a snapshot have in common.
func head(s event.Snapshot) event.Snapshot {
	s.Part, s.Edges, s.Added, s.Removed, s.Withdrawn, s.Queues, s.Expired, s.Prices, s.OddSets = 0, nil, nil, nil, nil, nil, nil, nil, nil
	return s
}

// rebuild fills in the edges of a snapshot that lists changes. It reports false
// if that fails, with no error if the file begins after the last full snapshot.
func (h *history) rebuild(s *located) (complete bool, err error) {
	if s.Base != nil {
		if h.base == nil {
			return false, nil
		}
		if h.base.Number != *s.Base {
			return false, fmt.Errorf("it lists changes to snapshot %d, but follows snapshot %d", *s.Base, h.base.Number)
		}
		if s.Edges, err = applyChanges(h.base.Edges, s.Added, s.Removed); err != nil {
			return false, err
		}
	}
	if !s.Early {
		h.base = &s.Snapshot
	}
	return true, nil
}

func applyChanges(before, added, removed []event.MatchedEdge) ([]event.MatchedEdge, error) {
	bySeq := map[int64]event.MatchedEdge{}
	for _, e := range before {
		bySeq[e.Seq] = e
	}
	for _, e := range removed {
		if !reflect.DeepEqual(bySeq[e.Seq], e) {
			return nil, fmt.Errorf("it removes an edge with seq %d that the snapshot before does not have", e.Seq)
		}
		delete(bySeq, e.Seq)
	}
	after := slices.AppendSeq(slices.Clone(added), maps.Values(bySeq))
	slices.SortFunc(after, func(a, b event.MatchedEdge) int { return cmp.Compare(a.Seq, b.Seq) })
	return after, nil
}
