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
	// A live pipe is judged by what it has sent when it falls quiet for so long.
	pipePatience = time.Second
)

// parser reads one form of file.
type parser interface {
	// next returns io.EOF, a *input.Refusal for a bad row, or an error that ends the file.
	next(*input.Edge) error
	// line returns the line on which the last row began.
	line() int64
}

// opening is a file about to be parsed.
type opening struct {
	settings config.File
	removal  config.Removal
	lines    *lines
	// sample is the file's beginning, and comments holds what begins a comment line.
	sample   []byte
	comments string
	// note tells the user something.
	note func(format string, args ...any)
}

// newParser finds out the form of a feed's text.
func newParser(f *feed, live bool, settings config.File, removal config.Removal, note func(string, ...any)) (parser, error) {
	o := &opening{settings: settings, removal: removal, lines: &lines{feed: f, newline: '\n', longest: settings.MaxRecordBytes}, note: note}
	if settings.Comments != edgebuild.None {
		o.comments = settings.Comments
	}
	if err := o.takeSample(live); err != nil {
		return nil, err
	}
	format := settings.Format
	if format == auto {
		format = o.format()
	}
	switch format {
	case "json":
		return o.openJSON()
	case "matrix-market":
		return o.openMatrixMarket()
	case "dimacs":
		return o.openDIMACS()
	}
	return o.openTable()
}

func (o *opening) takeSample(live bool) error {
	l := o.lines
	for size := sampleSize; ; {
		var quiet <-chan time.Time
		if live {
			quiet = time.After(pipePatience)
		}
		if len(l.text) < size && l.fill(quiet) {
			continue
		}
		o.sample = l.text[:min(len(l.text), size)]
		if l.newline = '\n'; bytes.Count(o.sample, []byte("\r")) > 4*bytes.Count(o.sample, []byte("\n")) {
			l.newline = '\r'
		}
		whole := errors.Is(l.err, io.EOF) && len(l.text) <= size
		if last := bytes.LastIndexByte(o.sample, l.newline); !whole && last >= 0 && o.format() != "json" {
			o.sample = o.sample[:last+1]
		}
		head := o.head(2)
		switch {
		case whole || size >= largestSample || len(head) == 2 || len(head) == 1 && o.format() == "json":
			return nil
		case len(l.text) >= size:
			size *= 4
		case l.err != nil:
			return l.err
		}
	}
}

// head returns the sample's first lines that are neither blank nor comments.
func (o *opening) head(most int) (head [][]byte) {
	for line := range bytes.SplitSeq(o.sample, []byte{o.lines.newline}) {
		if line = trim(line); len(line) > 0 && !isComment(line, o.comments) {
			if head = append(head, line); len(head) == most {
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
	matrixMarketBanner = regexp.MustCompile(`(?i)^\s*\S{0,8}%MatrixMarket\b`)
	dimacsProblem      = regexp.MustCompile(`^p\s+[A-Za-z]+\s+\d+\s+(\d+)$`)
	jsonObject         = regexp.MustCompile(`^\{\s*(["'}]|$)`)
	jsonArray          = regexp.MustCompile(`^\[\s*([\[\]{]|$)`)
)

func (o *opening) format() string {
	if matrixMarketBanner.Match(o.sample) {
		return "matrix-market"
	}
	if _, ok := o.dimacsEdges(); ok {
		return "dimacs"
	}
	head := o.head(20)
	if len(head) == 0 {
		return "table"
	}
	// JSON may stand under a stray line, such as a title.
	begins := func(line []byte) bool { return jsonObject.Match(line) || jsonArray.Match(line) }
	if slices.ContainsFunc(head[:min(len(head), 2)], begins) || 2*count(head, begins) >= len(head) || head[0][0] == '[' && json.Valid(head[0]) {
		return "json"
	}
	return "table"
}

// noteForm says how the file is read.
func (o *opening) noteForm(form, mapping string) {
	if encoding := o.lines.feed.encoding; encoding != "" && encoding != "utf-8" {
		form += ", in " + encoding
	}
	o.note("%s: %s", form, mapping)
}
