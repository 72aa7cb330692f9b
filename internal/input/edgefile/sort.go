package edgefile

import (
	"bufio"
	"bytes"
	"cmp"
	"container/heap"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"slices"

	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/wire"
)

// defaultRunSize is how many bytes of edges are sorted in memory at a time.
const defaultRunSize = 32 << 20

// sorter puts edges in time order, and equal times in the order of the file.
// It sorts runs in memory, keeps all but the last in a temporary file, and merges them.
type sorter struct {
	runSize int
	// The run being gathered: encoded edges, and where each lies.
	encoded []byte
	entries []entry
	// latest is the highest time so far, if there is any. A removal without a time goes there.
	latest  int64
	anyTime bool

	spill *os.File
	runs  []*io.SectionReader
	size  int64 // of the spill

	merging    cursors
	current    *cursor
	began      int64
	more, tags [][]byte
}

type entry struct {
	time       int64
	start, end uint32
}

func (s *sorter) add(e *input.Edge, line int64) error {
	at := e.Time
	switch {
	case e.HasTime && (!s.anyTime || at > s.latest):
		s.latest, s.anyTime = at, true
	case !e.HasTime && s.anyTime:
		at = s.latest
	case !e.HasTime:
		at = math.MinInt64
	}
	b := wire.AppendBool(wire.AppendCount(wire.AppendCount(s.encoded, line), int(e.Op)), e.HasTime)
	b = wire.AppendFloat(b, e.W)
	for _, text := range [...][]byte{e.U, e.V, e.ID, e.WindowID, e.Fields} {
		b = wire.AppendBytes(b, text)
	}
	for _, list := range [...][][]byte{e.More, e.Tags} {
		b = wire.AppendCount(b, len(list))
		for _, text := range list {
			b = wire.AppendBytes(b, text)
		}
	}
	s.entries = append(s.entries, entry{at, uint32(len(s.encoded)), uint32(len(b))})
	s.encoded = b
	if len(b) < s.runSize {
		return nil
	}
	if err := s.spillRun(); err != nil {
		return fmt.Errorf("sorting needs room for the rows in a temporary file; set TMPDIR to a folder that has it: %w", err)
	}
	return nil
}

func (s *sorter) spillRun() (err error) {
	if s.spill == nil {
		if s.spill, err = createTemporary(); err != nil {
			return err
		}
	}
	size, err := s.writeRun(s.spill)
	s.runs = append(s.runs, io.NewSectionReader(s.spill, s.size, size))
	s.size += size
	return err
}

// writeRun writes each gathered edge after its time and its length.
func (s *sorter) writeRun(to io.Writer) (size int64, err error) {
	slices.SortFunc(s.entries, func(a, b entry) int {
		if a.time != b.time {
			return cmp.Compare(a.time, b.time)
		}
		return cmp.Compare(a.start, b.start)
	})
	out := bufio.NewWriterSize(to, chunkSize)
	for _, e := range s.entries {
		n, _ := out.Write(wire.AppendBytes(wire.AppendInt(out.AvailableBuffer(), e.time), s.encoded[e.start:e.end]))
		size += int64(n)
	}
	s.encoded, s.entries = s.encoded[:0], s.entries[:0]
	return size, out.Flush() // it reports a failed write too
}

// finish ends the gathering.
func (s *sorter) finish() error {
	last := bytes.NewBuffer(make([]byte, 0, len(s.encoded)+8*len(s.entries)))
	size, _ := s.writeRun(last) // a buffer does not fail
	s.runs = append(s.runs, io.NewSectionReader(bytes.NewReader(last.Bytes()), 0, size))
	s.encoded, s.entries = nil, nil
	return s.rewind()
}

func (s *sorter) rewind() error {
	s.merging, s.current = nil, nil
	for i, run := range s.runs {
		c := &cursor{run: i, in: bufio.NewReader(io.NewSectionReader(run, 0, run.Size()))}
		if ok, err := c.advance(); err != nil {
			return err
		} else if ok {
			heap.Push(&s.merging, c)
		}
	}
	return nil
}

func (s *sorter) line() int64 { return s.began }

func (s *sorter) next(e *input.Edge) error {
	// The last edge's text lay in its cursor, which could not move until now.
	if s.current != nil {
		if ok, err := s.current.advance(); err != nil {
			return err
		} else if ok {
			heap.Fix(&s.merging, 0)
		} else {
			heap.Pop(&s.merging)
		}
	}
	s.current = nil
	if len(s.merging) == 0 {
		return io.EOF
	}
	s.current = s.merging[0]
	r := wire.NewReader(s.current.encoded)
	s.began = int64(r.Uint())
	*e = input.Edge{
		Op: input.Op(r.Uint()), HasTime: r.Bool(), W: r.Float(),
		U: orNil(r.Bytes()), V: orNil(r.Bytes()), ID: orNil(r.Bytes()), WindowID: orNil(r.Bytes()), Fields: orNil(r.Bytes()),
	}
	if e.HasTime {
		e.Time = s.current.time
	}
	s.more, s.tags = readList(r, s.more[:0]), readList(r, s.tags[:0])
	e.More, e.Tags = orNil(s.more), orNil(s.tags)
	return r.Close()
}

func readList(r *wire.Reader, list [][]byte) [][]byte {
	for n := r.Uint(); n > 0 && r.Err() == nil; n-- {
		list = append(list, r.Bytes())
	}
	return list
}

func orNil[T any](items []T) []T {
	if len(items) == 0 {
		return nil
	}
	return items
}

// cursor is the earliest unread edge of a run.
type cursor struct {
	run     int
	in      *bufio.Reader
	time    int64
	encoded []byte
}

func (c *cursor) advance() (ok bool, err error) {
	if c.time, err = binary.ReadVarint(c.in); errors.Is(err, io.EOF) {
		return false, nil
	}
	var size uint64
	if err == nil {
		size, err = binary.ReadUvarint(c.in)
	}
	if err == nil {
		c.encoded = slices.Grow(c.encoded[:0], int(size))[:size]
		_, err = io.ReadFull(c.in, c.encoded)
	}
	if err != nil {
		return false, fmt.Errorf("reading back the sorted rows: %v", err) //nolint:errorlint // it must not pass for the file's end
	}
	return true, nil
}

// cursors is a heap, the earliest first.
type cursors []*cursor

func (h cursors) Len() int      { return len(h) }
func (h cursors) Swap(i, j int) { h[i], h[j] = h[j], h[i] }
func (h *cursors) Push(c any)   { *h = append(*h, c.(*cursor)) }

func (h cursors) Less(i, j int) bool {
	return h[i].time < h[j].time || h[i].time == h[j].time && h[i].run < h[j].run
}

func (h *cursors) Pop() any {
	last := (*h)[len(*h)-1]
	*h = (*h)[:len(*h)-1]
	return last
}
