package edgefile

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"regexp"
	"slices"
	"time"
	"unicode/utf8"

	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/input/edgebuild"
)

const (
	auto = "auto"

	// A file's form is judged by so much of its beginning, or by more if that is all comments.
	sampleSize    = 256 << 10
	largestSample = 16 << 20
	// A live pipe is judged by what it has sent when it falls quiet, or has trickled for long.
	pipePatience    = time.Second
	tricklePatience = 3 * time.Second
)

// parser reads one form of file.
type parser interface {
	// next returns io.EOF, a *input.Refusal for a bad row, or an error that ends the file.
	next(*input.Edge) error
	// line returns the line on which the last row began.
	line() int64
}

// errNothing is a parser's answer for a row or cell that is no edge and no fault.
var errNothing = errors.New("no edge")

// layout is what is known of a file as a whole.
type layout struct {
	// guessed is set if neither the user nor a mark or a header in the file said how to read it.
	guessed bool
	// bipartite is set if u and v name different kinds of thing, as in a matrix.
	bipartite bool
	// whole is set if the file is one problem, and its order is no order of arrival.
	whole bool
	// perhapsSided is set for a square matrix that is taken for one graph, though an entry on its diagonal would
	// show an assignment problem: it is not stored as a symmetric one, and is full or holds costs.
	perhapsSided bool
}

// opening is a file about to be parsed.
type opening struct {
	path     string
	settings config.File
	options  Options
	lines    *lines
	// sample is the file's beginning, or the whole of it, and comments holds what begins a comment line.
	sample   []byte
	whole    bool
	comments string
	layout   layout
	// counts keeps the survey of a sample that begins with whole numbers, which takes in every row.
	counts *counted
	// sampled keeps the sample as a table.
	sampled *sampledTable
	// note tells the user something.
	note func(format string, args ...any)
}

func newOpening(f *feed, settings config.File, note func(string, ...any)) *opening {
	o := &opening{settings: settings, lines: &lines{feed: f, newline: '\n', longest: settings.MaxRecordBytes}, note: note}
	if settings.Comments != edgebuild.None {
		o.comments = settings.Comments
	}
	return o
}

func (o *opening) namesColumns() bool {
	return slices.ContainsFunc(settingsOf(o.settings.Mapping), edgebuild.Named)
}

// gather reads until so much text is at hand, or no more is to be waited for.
func (o *opening) gather(size int, live bool) {
	l := o.lines
	for began := time.Now(); len(l.text)-l.end < size && (!live || time.Since(began) < tricklePatience); {
		var quiet <-chan time.Time
		if live {
			quiet = time.After(pipePatience)
		}
		if !l.fill(quiet) {
			return
		}
		// Blank lines at the top take no room, however many.
		if blankPrefix(l.text[l.end:]) == len(l.text)-l.end {
			l.skipBlank()
			l.start, began = l.end, time.Now()
		}
	}
}

func (o *opening) takeSample(live bool) error {
	l := o.lines
	for size := sampleSize; ; {
		o.gather(size, live)
		text := l.text[l.end:]
		o.sample = text[:min(len(text), size)]
		l.newline = '\n'
		if bytes.Count(o.sample, []byte("\r")) > 4*bytes.Count(o.sample, []byte("\n")) && l.binary() == nil {
			l.newline = '\r'
		}
		o.whole = errors.Is(l.err, io.EOF) && len(text) <= size
		if last := bytes.LastIndexByte(o.sample, l.newline); !o.whole && last >= 0 && o.weighJSON() != certain {
			o.sample = o.sample[:last+1]
		}
		head := o.head(2)
		switch {
		case o.whole || size >= largestSample || len(head) == 2 || len(head) == 1 && o.weighJSON() == certain:
			return nil
		case len(text) >= size:
			size *= 4
		case l.err != nil:
			return l.err
		}
	}
}

// head returns the sample's first lines that are neither blank nor comments.
func (o *opening) head(most int) (head [][]byte) {
	for line := range filledLines(o.sample, o.lines.newline) {
		if !isComment(line, o.comments) {
			head = append(head, line)
			if len(head) == most {
				break
			}
		}
	}
	return head
}

func isComment(line []byte, comments string) bool {
	if len(line) == 0 || comments == "" {
		return false
	}
	if line[0] == '/' && bytes.HasPrefix(line, []byte("// ")) {
		return true
	}
	return line[0] < utf8.RuneSelf && indexOrEnd([]byte(comments), line[0]) < len(comments)
}

var (
	jsonObject = regexp.MustCompile(`^\{\s*(["'}]|$)`)
	jsonArray  = regexp.MustCompile(`^\[\s*([\[\]{]|$)`)
)

// weighJSON lets JSON stand under a stray line, such as a title.
func (o *opening) weighJSON() evidence {
	head := o.head(20)
	if len(head) == 0 {
		return noEvidence
	}
	begins := func(line []byte) bool { return jsonObject.Match(line) || jsonArray.Match(line) }
	return evidenceIf(slices.ContainsFunc(head[:min(len(head), 2)], begins) || 2*count(head, begins) >= len(head) || head[0][0] == '[' && json.Valid(head[0]), certain)
}

// noteForm says how the file is read.
func (o *opening) noteForm(form, mapping string) {
	if encoding := o.lines.feed.encoding; encoding != "" && encoding != "utf-8" {
		form += ", in " + encoding
	}
	if table := o.lines.binary(); table != nil {
		form = table.Form + ", " + form
	}
	o.note("%s: %s", form, mapping)
}
