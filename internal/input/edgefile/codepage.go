package edgefile

import (
	"errors"
	"fmt"
	"unicode/utf8"

	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/input/charset"
)

// codePage deals with rows that are not UTF-8 in a file that declares no encoding.
type codePage struct {
	// isUTF8 says that such a row is just a bad row; foreign, that the file is in an unknown page.
	isUTF8, foreign bool
	// note is nil once the guess has been announced.
	note      func(string, ...any)
	converted []byte
}

// findCodePage also makes the sample UTF-8, for the sake of its header.
func (o *opening) findCodePage() codePage {
	if o.lines.feed.encoding != "" {
		return codePage{isUTF8: true}
	}
	var unicode, western, other int
	for line := range filledLines(o.sample, o.lines.newline) {
		switch {
		case utf8.Valid(line):
			unicode += min(1, len(line)-utf8.RuneCount(line))
		case charset.LooksWestern(line):
			western++
		default:
			other++
		}
	}
	if unicode > 0 && unicode >= western+other {
		return codePage{isUTF8: true}
	}
	if western+other > 0 {
		o.sample = charset.AppendWestern(nil, o.sample)
	}
	return codePage{foreign: other > 1 || other == 1 && western > 0, note: o.note}
}

const giveEncoding = "give its --encoding, such as windows-1252, windows-1250, windows-1251, cp850, macintosh or shift_jis"

func (p *codePage) advise(err error) error {
	if p.foreign {
		return fmt.Errorf("%w; also, the file is not UTF-8: %s", err, giveEncoding)
	}
	return err
}

// convert gives a refused row another chance as windows-1252, if that is believable.
func (p *codePage) convert(text []byte, line int64, refused error) ([]byte, error) {
	refusal, ok := errors.AsType[*input.Refusal](refused)
	switch {
	case !ok || p.isUTF8 || utf8.Valid(text):
		return nil, refused
	case p.foreign && (refusal.Reason == input.BadName || refusal.Reason == input.BadField):
		return nil, fmt.Errorf("%s is not UTF-8, and the file does not say what it is; %s", input.Quote(text), giveEncoding)
	case p.foreign || !charset.LooksWestern(text):
		return nil, refused
	}
	return p.fromWestern(text, line, "give --encoding"), nil
}

// fromWestern announces the guess once, with what to do if it is wrong.
func (p *codePage) fromWestern(text []byte, line int64, otherwise string) []byte {
	p.converted = charset.AppendWestern(p.converted[:0], text)
	if p.note != nil {
		p.note("line %d is not UTF-8, so such lines are read as windows-1252: %s; if that is wrong, %s", line, input.Quote(p.converted), otherwise)
		p.note = nil
	}
	return p.converted
}
