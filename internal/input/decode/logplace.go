package decode

import (
	"bytes"
	"strconv"
	"time"
)

// LogPlace is where and when a database logged a change. A part that the event lacks is 0.
type LogPlace struct {
	Offset uint64
	// Time counts milliseconds since the epoch.
	Time int64
}

// Order is how one change lies against another.
type Order int8

// The orders.
const (
	Before Order = iota - 1
	Unknown
	After
)

// ClockSlack is how far apart two changes may be dated, and yet be in the other order. MySQL dates
// a statement by its start, and a truncate may then wait for its lock.
const ClockSlack = 10 * time.Minute

// Against orders a change against a truncate, which locks the table and so overlaps with no other change.
// Times that are far apart decide, since offsets start anew when a database is moved.
func (p LogPlace) Against(truncate LogPlace) Order {
	if byTime := p.byTime(truncate); byTime != Unknown {
		return byTime
	}
	return p.byOffset(truncate)
}

// Contradicts reports whether the times and the offsets give opposite orders.
func (p LogPlace) Contradicts(truncate LogPlace) bool {
	return p.byTime(truncate)*p.byOffset(truncate) < 0
}

func (p LogPlace) byTime(q LogPlace) Order {
	switch slack := ClockSlack.Milliseconds(); {
	case p.Time == 0 || q.Time == 0:
	case p.Time-q.Time > slack:
		return After
	case q.Time-p.Time > slack:
		return Before
	}
	return Unknown
}

func (p LogPlace) byOffset(q LogPlace) Order {
	switch {
	case p.Offset == 0 || q.Offset == 0 || p.Offset == q.Offset:
		return Unknown
	case p.Offset > q.Offset:
		return After
	}
	return Before
}

// logPlaceOf reads PostgreSQL's lsn, or the file and pos of MySQL and MariaDB.
func (d *Decoder) logPlaceOf(envelope *layer) (place LogPlace) {
	// A binary log ends with the transaction that takes it past 1 GiB, and is far below this.
	const posBits = 36
	if envelope == nil || !d.has(envelope.source) {
		return place
	}
	var file, pos uint64
	for name, value := range d.members(envelope.source.span) {
		switch string(name) {
		case "ts_ms":
			place.Time = int64(d.countAt(value))
		case "lsn":
			place.Offset = d.countAt(value)
		case "pos":
			pos = d.countAt(value)
		case "file":
			_, text := d.unboxed(value)
			file = parseCount(text[bytes.LastIndexByte(text, '.')+1:])
		}
	}
	if file > 0 && file < 1<<(64-posBits) && pos > 0 && pos < 1<<posBits {
		place.Offset = file<<posBits | pos
	}
	return place
}

func (d *Decoder) countAt(value span) uint64 {
	_, text := d.unboxed(value)
	return parseCount(text)
}

// parseCount gives 0 for anything but digits.
func parseCount(text []byte) uint64 {
	if len(text) == 0 || text[0] < '0' || text[0] > '9' {
		return 0
	}
	n, err := strconv.ParseUint(string(text), 10, 63)
	if err != nil {
		return 0
	}
	return n
}
