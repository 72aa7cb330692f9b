package ticket

import (
	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/input/times"
)

// Until reads the time at which a ticket expires, and writes that field.
func (w *Writer) Until(parser times.Parser, text []byte) *input.Refusal {
	millis, err := parser.Parse(text)
	if err != nil {
		reason := input.BadTime
		if times.Ambiguous(err) {
			reason = input.AmbiguousTime
		}
		return input.Refuse(reason, "the time %s in the field until %v", input.Quote(text), err)
	}
	w.Name([]byte(Until))
	w.Number(float64(millis))
	return nil
}
