package edgefile

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/input/edgebuild"
	"github.com/slidematch/slidematch/internal/input/times"
)

// chooseTimes settles from whole columns what one time cannot tell.
func (r *cellReader) chooseTimes(format string, columns ...[]string) (err error) {
	if format != auto {
		r.times, err = times.New(format)
		return err
	}
	for _, sample := range columns {
		if nearlyAll(sample, isSpreadsheetDay) && !r.columns.contacts {
			return fmt.Errorf("the time %s could be a spreadsheet's date or a count of seconds; give --time-format excel, s or ms", input.Quote(sample[0]))
		}
	}
	var texts [][]byte
	for _, cell := range slices.Concat(columns...) {
		texts = append(texts, []byte(cell))
	}
	r.dateOrder = times.Settled(texts)
	r.times, err = times.New(r.dateOrder)
	ambiguous := func(cell string) bool {
		_, err := r.times.Parse([]byte(cell))
		return times.Ambiguous(err)
	}
	if !slices.ContainsFunc(columns, func(sample []string) bool { return mostly(sample, ambiguous) }) {
		r.times = r.times.ForCounts()
	}
	return err
}

// isSpreadsheetDay knows the numbers under which a spreadsheet keeps the years 1990 to 2039.
func isSpreadsheetDay(cell string) bool {
	days, ok := edgebuild.Number([]byte(strings.Replace(cell, ",", ".", 1)))
	return ok && days >= 32874 && days < 51136
}

func (r *cellReader) readTime(cells [][]byte, e *input.Edge) *input.Refusal {
	text := r.cell(cells, roleTime)
	switch {
	case len(text) == 0 && r.columns.of[roleTime] != absent && r.columns.settings[roleTime] != "":
		return input.Refuse(input.MissingField, "the row has no time")
	case len(text) == 0:
		return nil
	case rounded(text):
		return lostDigits(input.BadTime, text)
	case r.columns.of[roleClock] != absent:
		r.scratch = append(append(append(r.scratch[:0], text...), ' '), r.cell(cells, roleClock)...)
		text = r.scratch
	}
	return edgebuild.SetTime(e, r.times, text)
}

// describeTime shows a time as it was understood, so that a wrong unit is seen.
func describeTime(e *input.Edge) string {
	if !e.HasTime {
		return ""
	}
	return "; the first time is " + time.UnixMilli(e.Time).UTC().Format(time.RFC3339Nano)
}
