package edgefile

import (
	"bytes"
	"errors"
	"io"
	"slices"

	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/input/decode"
)

// jsonFile reads each value as the service would read it from a topic.
type jsonFile struct {
	*opening
	decoder   *decode.Decoder
	codePage  codePage
	form      string
	nextValue func() ([]byte, error)
	began     int64
	described bool
	// inArray says that the text read so far has opened the file's array and not closed it.
	isArray, inArray bool

	// pending is the rest of what the last value stands for.
	pending []input.Edge
	// windowIDs are those so far, which a truncation clears.
	windowIDs [][]byte
	seen      map[string]bool
	// latest and truncated are the places of a database's latest change, and of its latest truncate.
	latest, truncated decode.LogPlace
	warnedOfOrder     bool
}

func (o *opening) newDecoder() (*decode.Decoder, error) {
	return decode.New(config.Records{Mapping: o.settings.Mapping, Limits: o.settings.Limits},
		decode.Options{Removal: o.options.Removal, Tickets: o.options.Tickets, Warn: func(text string) { o.note("warning: %s", text) }})
}

func (o *opening) openJSON() (parser, error) {
	decoder, err := o.newDecoder()
	if err != nil {
		return nil, err
	}
	j := &jsonFile{opening: o, decoder: decoder, codePage: o.findCodePage(), seen: map[string]bool{}}
	j.form, j.nextValue = "JSON Lines", j.nextLine
	head := o.head(20)
	for len(head) > 0 && head[0][0] != '{' && head[0][0] != '[' {
		head = head[1:]
	}
	wholeObject := func(line []byte) bool { return line[0] == '{' && line[len(line)-1] == '}' }
	switch {
	case len(head) == 0:
	case jsonArray.Match(head[0]):
		j.form, j.nextValue, j.isArray = "a JSON array", j.nextBracketed, true
	case head[0][0] == '{' && len(head) > 1 && head[1][0] != '{' && (len(head[0]) == 1 || !slices.ContainsFunc(head, wholeObject)):
		j.form, j.nextValue = "JSON objects", j.nextBracketed
	}
	return j, nil
}

func (j *jsonFile) line() int64 { return j.began }

func (j *jsonFile) next(e *input.Edge) error {
	if len(j.pending) == 0 {
		if err := j.decodeNext(e); err != nil || !j.options.Removal.Removes() {
			return err
		}
		switch prior := j.decoder.Prior(); {
		case !j.followLog(e):
			return decode.ErrDelete
		case e.Op == input.Truncate:
			return j.truncate(e)
		case prior != nil:
			j.pending, *e = append(j.pending, *e), *prior
		}
	} else {
		*e, j.pending = j.pending[0], j.pending[1:]
	}
	if e.WindowID != nil && !j.seen[string(e.WindowID)] {
		j.seen[string(e.WindowID)], j.windowIDs = true, append(j.windowIDs, bytes.Clone(e.WindowID))
	}
	return nil
}

// followLog reports false for a change that an earlier line has truncated. That happens in a dump of several partitions.
func (j *jsonFile) followLog(e *input.Edge) bool {
	place := j.decoder.Change().Place
	if place.Against(j.truncated) == decode.Before {
		return false
	}
	if e.Op == input.Truncate {
		j.truncated = place
		if j.latest.Against(place) == decode.After && !j.warnedOfOrder {
			j.warnedOfOrder = true
			j.note("warning: the truncate on line %d also removes rows that the database wrote after it; sort the file by source.lsn, or by source.file and source.pos", j.began)
		}
	}
	if place.Against(j.latest) != decode.Before && place.Offset != 0 {
		j.latest = place
	}
	return true
}

// truncate turns e into a clear for each window id.
func (j *jsonFile) truncate(e *input.Edge) error {
	e.Op = input.Clear
	if j.settings.WindowIDField == "" {
		return nil
	}
	for _, e.WindowID = range j.windowIDs {
		j.pending = append(j.pending, *e)
	}
	if len(j.pending) == 0 {
		return decode.ErrDelete
	}
	return j.next(e)
}

func (j *jsonFile) decodeNext(e *input.Edge) error {
	value, err := j.nextValue()
	if err != nil {
		return err
	}
	if err = j.decoder.DecodeJSON(value, e); err != nil {
		if value, err = j.codePage.convert(value, j.began, err); err == nil {
			err = j.decoder.DecodeJSON(value, e)
		}
	}
	if err == nil && !j.described && e.Op == input.Add {
		j.noteForm(j.form, j.decoder.Describe()+describeTime(e))
		j.described = true
	}
	return err
}

func (j *jsonFile) nextLine() ([]byte, error) {
	for {
		line, err := j.lines.next()
		j.began = j.lines.number
		line = trim(line)
		if err != nil || len(line) > 0 && (line[0] == '{' || !isComment(line, j.comments)) {
			return line, err
		}
		j.lines.skipBlank()
	}
}

// nextBracketed returns the next value of an array, or of objects that each take several lines.
func (j *jsonFile) nextBracketed() ([]byte, error) {
	l := j.lines
	for {
		l.skipBlank()
		l.start = l.end
		if l.end == len(l.text) {
			if l.fill(nil) {
				continue
			}
			return nil, j.cutShort(j.inArray)
		}
		switch c := l.text[l.end]; {
		case c == l.newline:
			l.number++
		case c <= ' ' || c == ',':
		case c == '[' && j.isArray && !j.inArray:
			j.inArray = true
		case c == ']' && j.inArray:
			j.inArray = false
		case isComment(l.text[l.end:], j.comments):
			_, _ = l.next() // a failed read shows again
			continue
		default:
			j.began = l.number + 1
			return j.takeValue()
		}
		l.end++
	}
}

func (j *jsonFile) cutShort(unfinished bool) error {
	if unfinished && errors.Is(j.lines.err, io.EOF) {
		return errors.New("the JSON ends before its brackets close: the file is cut short, or a quote or bracket is missing")
	}
	return j.lines.err
}

// takeValue only finds where a value ends. The decoder checks it.
func (j *jsonFile) takeValue() ([]byte, error) {
	l := j.lines
	var value extent
	for {
		size, done := value.scan(l.text[l.end:], l.newline)
		l.number += int64(bytes.Count(l.text[l.end:l.end+size], []byte{l.newline}))
		l.end += size
		if value.size > l.longest {
			l.start = l.end
		}
		if !done && l.fill(nil) {
			continue
		}
		switch {
		case !done && (value.depth > 0 || !errors.Is(l.err, io.EOF)):
			return nil, j.cutShort(true)
		case value.size > l.longest:
			return nil, tooLarge(l.longest)
		}
		return l.text[l.start:l.end], nil
	}
}

// extent follows one JSON value through the pieces of text that it spans.
type extent struct {
	size, depth       int
	inString, escaped bool
}

// scan returns how much of text belongs to the value, and whether that ends it.
func (x *extent) scan(text []byte, newline byte) (size int, done bool) {
	for ; size < len(text) && !done; size++ {
		switch c := text[size]; {
		case x.escaped:
			x.escaped = false
		case x.inString:
			x.escaped, x.inString = c == '\\', c != '"' && c != newline
		case c == '"':
			x.inString = true
		case c == '{' || c == '[':
			x.depth++
		case x.depth > 0 && (c == '}' || c == ']'):
			x.depth--
			done = x.depth == 0
		case x.depth == 0 && x.size+size > 0 && (c == ',' || c == ']' || c == newline):
			x.size += size
			return size, true
		}
	}
	x.size += size
	return size, done
}
