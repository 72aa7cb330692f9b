package edgefile

import (
	"bytes"
	"io"
	"iter"
	"time"

	"github.com/slidematch/slidematch/internal/input"
)

// lines cuts text into lines, in memory bounded by the longest that it allows.
type lines struct {
	feed *feed
	// text[start:end] is the line last returned, and text[end:] is unread.
	text       []byte
	start, end int
	// err is why no more text will come.
	err error

	newline byte
	longest int
	// number counts the lines read.
	number int64
}

// over returns lines like l that read only a sample.
func (l *lines) over(sample []byte) *lines {
	return &lines{feed: l.feed, text: sample, err: io.EOF, newline: l.newline, longest: l.longest, number: l.number}
}

// rest returns the text that is unread, for a parser that cuts it in its own way.
func (l *lines) rest() io.Reader {
	return io.MultiReader(bytes.NewReader(bytes.Repeat([]byte("\n"), int(min(l.number, sampleSize)))), unreadText{l})
}

type unreadText struct{ *lines }

func (l unreadText) Read(p []byte) (int, error) {
	for l.end == len(l.text) {
		if l.start = l.end; !l.fill(nil) {
			return 0, l.err
		}
	}
	n := copy(p, l.text[l.end:])
	l.end += n
	return n, nil
}

// fill reads more text, and drops what lies before start. It gives up when quiet fires.
func (l *lines) fill(quiet <-chan time.Time) bool {
	if l.err != nil {
		return false
	}
	select {
	case chunk, open := <-l.feed.chunks:
		if !open {
			l.err = l.feed.err
			return false
		}
		if l.start > 0 {
			l.text = l.text[:copy(l.text, l.text[l.start:])]
			l.start, l.end = 0, l.end-l.start
		}
		l.text = append(l.text, chunk...)
		return true
	case <-l.feed.ctx.Done():
		l.err = l.feed.ctx.Err()
	case <-quiet:
	}
	return false
}

// skipBlank passes over the blank lines that are at hand.
func (l *lines) skipBlank() {
	blank := l.text[l.end:]
	blank = blank[:bytes.LastIndexByte(blank[:blankPrefix(blank)], l.newline)+1]
	l.number += int64(bytes.Count(blank, []byte{l.newline}))
	l.end += len(blank)
}

// blankPrefix counts the spaces and line ends that begin a text.
func blankPrefix(text []byte) int {
	// A long run repeats itself, and comparing it with itself is fast. Most periods divide this one.
	const period = 840
	for i := 0; i < len(text); i++ {
		for i >= period && i%period == 0 && i+period < len(text) && bytes.Equal(text[i-period:i], text[i:i+period]) {
			i += period
		}
		if c := text[i]; c != '\n' && c != ' ' && c != '\r' && c != '\t' {
			return i
		}
	}
	return len(text)
}

// filledLines yields the lines of a text that are not blank, trimmed.
func filledLines(text []byte, newline byte) iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		for rest := text; len(rest) > 0; {
			var line []byte
			line, rest, _ = bytes.Cut(rest[blankPrefix(rest):], []byte{newline})
			line = trim(line)
			if len(line) > 0 && !yield(line) {
				return
			}
		}
	}
}

// skipTo passes over the lines up to one that is in the sample.
func (l *lines) skipTo(number int64) {
	for l.number < number {
		_, _ = l.next() // a long line is a title too
	}
}

// next returns a line without its newline. One that is too long is a *input.Refusal.
func (l *lines) next() ([]byte, error) {
	l.start = l.end
	if i := bytes.IndexByte(l.text[l.end:], l.newline); i >= 0 && i <= l.longest {
		l.end += i + 1
		l.number++
		return l.text[l.start : l.end-1], nil
	}
	if line, ok := l.extend(); ok {
		return line, nil
	}
	if len(l.text)-l.start <= l.longest {
		return nil, l.err
	}
	for {
		if i := bytes.IndexByte(l.text[l.end:], l.newline); i >= 0 {
			l.end += i + 1
			break
		}
		l.start, l.end = len(l.text), len(l.text)
		if !l.fill(nil) {
			break
		}
	}
	l.number++
	return nil, tooLarge(l.longest)
}

// extend returns the last line with one more joined to it, if there is one and they fit.
func (l *lines) extend() ([]byte, bool) {
	searched := l.end - l.start
	for {
		size, newlines := len(l.text)-l.start, 0
		if i := bytes.IndexByte(l.text[l.start+searched:], l.newline); i >= 0 {
			size, newlines = searched+i, 1
		}
		if size > l.longest {
			return nil, false
		}
		searched = size
		if newlines == 0 && l.fill(nil) {
			continue
		}
		// After a failed read, the last line may be only a part of one.
		if newlines == 0 && (l.err != io.EOF || l.end == len(l.text)) { //nolint:errorlint // the feed passes EOF on as it is
			return nil, false
		}
		l.end = l.start + size + newlines
		l.number++
		return l.text[l.start : l.start+size], true
	}
}

func tooLarge(longest int) *input.Refusal {
	return input.Refuse(input.RecordTooLarge, "the row is longer than --max-record-bytes, which is %d", longest)
}

// trim cuts spaces, no-break spaces, and what DOS and joined files leave at the ends of lines.
func trim(text []byte) []byte {
	if n := len(text); n == 0 || text[0]-'!' < 0x7f-'!' && text[n-1]-'!' < 0x7f-'!' {
		return text
	}
	return bytes.Trim(text, " \t\r\n\v\f\x00\x1a\u00a0\u202f\u3000\u200b\ufeff")
}
