package edgefile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/input/bounded"
)

// matrixParser reads a matrix entry by entry.
type matrixParser interface {
	parser
	// place returns that of the last entry. Its row is counted as the column that stands for the same thing, or is absent.
	place() (row, column int)
	// square is asked at the end.
	square() bool
}

// labelling says which of a matrix's sides have labels that are no mere numbers, and whether they share some.
type labelling struct{ rows, columns, shared bool }

// readAhead holds the entries of a matrix for as long as it may be that of one group: symmetric,
// with an empty or zero diagonal. In most others that ends with the first entry.
type readAhead struct {
	matrix matrixParser
	memory *bounded.Memory

	entries []heldEntry
	// refusals are those of the entries whose row is absent.
	refusals []error
	// names are the rows' and the columns', by place.
	names [2][][]byte
	// pairs has, at [higher][lower], the weight that was read first, or NaN.
	pairs [][]float64
	// above and below count the entries on each side of the diagonal, and mirrored the pairs that have both.
	above, below, mirrored int

	// last is the entry that ended the reading ahead, or else end is the error that did.
	last *input.Edge
	end  error

	oneGroup bool
	began    int64
}

type heldEntry struct {
	weight      float64
	line        int64
	row, column int32
	// spare is set if one group does not need the entry.
	spare bool
}

// sided decides whether a matrix's rows and columns are two sides, and says how it is read.
func (o *opening) sided(m matrixParser, form, content string, labels labelling) (p parser, err error) {
	p, o.layout.whole, o.layout.bipartite = m, true, true
	if !o.options.Bipartite {
		ahead := &readAhead{matrix: m, memory: o.lines.feed.newMemory()}
		if err := ahead.read(labels); err != nil {
			return nil, err
		}
		p, o.layout.bipartite = ahead, !ahead.oneGroup
	}
	if o.layout.bipartite {
		content += "; a row is never the same vertex as a column"
	}
	content += "; an empty cell is no edge"
	if o.options.Matches && !o.options.HasGoal {
		content += "; for costs, give --minimize"
	}
	o.noteGuess(form, content)
	switch {
	case !o.layout.bipartite:
		o.note("the matrix is symmetric, with an empty or zero diagonal, so its rows and columns are one group, and nobody is their own partner; if they are two sides, give --bipartite")
	case labels.shared && !o.options.Bipartite:
		o.note("warning: a label is both a row's and a column's, so it is matched twice, and perhaps to itself; " +
			"a matrix is one group only if it is symmetric, with an empty or zero diagonal; if two sides are right, give --bipartite")
	}
	return p, nil
}

func (a *readAhead) read(labels labelling) error {
	const entrySize, refusalSize = 32 + 8, 256
	for e := new(input.Edge); a.last == nil && a.end == nil; {
		var size int
		switch err := a.matrix.next(e); {
		case errors.Is(err, errNothing):
		case errors.As(err, new(*input.Refusal)):
			a.entries, a.refusals, size = append(a.entries, heldEntry{line: a.matrix.line(), row: absent}), append(a.refusals, err), refusalSize
		case err != nil:
			a.end = err
		default:
			size = entrySize + a.hold(e)
		}
		if err := a.memory.Hold(int64(size), "finding out whether the matrix is symmetric"); err != nil {
			return fmt.Errorf("%w; unpack the file, or give --bipartite", err)
		}
	}
	// A bad cell says nothing against symmetry. Where labels show one group, people often fill in only half, and leave out an empty row.
	lone, half := a.above+a.below-2*a.mirrored, labels.shared && min(a.above, a.below) == 0
	complete := errors.Is(a.end, io.EOF) && (labels.rows && labels.columns || a.matrix.square())
	a.oneGroup = complete && (half && lone > 0 || a.mirrored > 0 && lone <= len(a.refusals))
	if a.oneGroup {
		a.shareNames(labels.rows)
	}
	a.pairs = nil
	return nil
}

// shareNames gives a row and its column one name, since only one side may have labels.
func (a *readAhead) shareNames(ofRows bool) {
	names, others := a.names[1], a.names[0]
	if ofRows {
		names, others = others, names
	}
	for place, other := range others {
		if names = grown(names, place, nil); names[place] == nil {
			names[place] = other
		}
	}
	a.names = [2][][]byte{names, names}
}

// hold keeps an entry that one group could have, and returns the bytes that it takes beyond the usual.
func (a *readAhead) hold(e *input.Edge) (size int) {
	row, column := a.matrix.place()
	forbidden := math.IsInf(e.W, 1)
	if row == absent || row == column && e.W != 0 && !forbidden {
		a.last = e
		return 0
	}
	entry := heldEntry{weight: e.W, line: a.matrix.line(), row: int32(row), column: int32(column), spare: true}
	if row != column && !forbidden {
		lower, higher := min(row, column), max(row, column)
		a.pairs = grown(a.pairs, higher, nil)
		size = 8 * max(lower-len(a.pairs[higher]), 0)
		a.pairs[higher] = grown(a.pairs[higher], lower, math.NaN())
		switch first := a.pairs[higher][lower]; {
		case math.IsNaN(first):
			a.pairs[higher][lower], entry.spare = e.W, false
		case math.Abs(first-e.W) <= 1e-9*math.Abs(first): // the two halves may have been rounded apart
			a.mirrored++
		default:
			a.last = e
			return 0
		}
		if row < column {
			a.above++
		} else {
			a.below++
		}
	}
	a.entries = append(a.entries, entry)
	return size + a.name(0, row, e.U) + a.name(1, column, e.V)
}

func (a *readAhead) name(side, place int, name []byte) (size int) {
	if a.names[side] = grown(a.names[side], place, nil); a.names[side][place] != nil {
		return 0
	}
	a.names[side][place] = bytes.Clone(name)
	return len(name)
}

// grown returns a list that has the index.
func grown[T any](list []T, index int, filler T) []T {
	for len(list) <= index {
		list = append(list, filler)
	}
	return list
}

func (a *readAhead) line() int64 {
	if a.began == 0 {
		return a.matrix.line()
	}
	return a.began
}

func (a *readAhead) next(e *input.Edge) (err error) {
	if len(a.entries) == 0 {
		switch a.entries, a.began = nil, 0; {
		case a.last != nil:
			*e, a.last = *a.last, nil
			return nil
		case a.end != nil:
			return a.end
		}
		return a.matrix.next(e)
	}
	entry := a.entries[0]
	switch a.entries, a.began = a.entries[1:], entry.line; {
	case entry.row == absent:
		err, a.refusals = a.refusals[0], a.refusals[1:]
		return err
	case entry.spare && a.oneGroup:
		return errNothing
	}
	*e = input.Edge{U: a.names[0][entry.row], V: a.names[1][entry.column], W: entry.weight}
	return nil
}
