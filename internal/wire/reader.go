package wire

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math"
)

// Reader reads what the Append functions wrote. After the first error every
// read returns zero, so a caller checks Err once, before it trusts the values.
type Reader struct {
	rest []byte
	size int
	err  error
}

// NewReader reads from b.
func NewReader(b []byte) *Reader { return &Reader{rest: b, size: len(b)} }

// Fail records that the data makes no sense, unless it has already failed.
func (r *Reader) Fail(reason string) {
	if r.err == nil {
		r.err = fmt.Errorf("saved state is corrupt at byte %d of %d: %s", r.size-len(r.rest), r.size, reason)
	}
	r.rest = nil
}

// Err returns the first error.
func (r *Reader) Err() error { return r.err }

// More reports whether unread bytes remain.
func (r *Reader) More() bool { return len(r.rest) > 0 }

// Close returns the first error, or an error if bytes are left over.
func (r *Reader) Close() error {
	if r.More() {
		r.Fail("bytes are left over")
	}
	return r.err
}

// Uint reads an unsigned varint.
func (r *Reader) Uint() uint64 {
	n, size := binary.Uvarint(r.rest)
	if size <= 0 {
		r.Fail("a number is cut short")
		return 0
	}
	r.rest = r.rest[size:]
	return n
}

// Count reads an unsigned varint as a number that is never negative.
func (r *Reader) Count() int64 { return int64(r.Uint() & math.MaxInt64) }

// Int reads a signed varint.
func (r *Reader) Int() int64 {
	zigzag := r.Uint()
	return int64(zigzag>>1) ^ -int64(zigzag&1)
}

// Index reads a count that must be below limit.
func (r *Reader) Index(limit int) int {
	n := r.Uint()
	if n >= uint64(max(limit, 0)) {
		r.Fail("a number is out of range")
		return 0
	}
	return int(n)
}

// Len reads the length of a list whose items take a byte or more, so that a
// false length cannot cause a huge allocation.
func (r *Reader) Len() int { return r.Index(len(r.rest)) }

// Bool reads one byte.
func (r *Reader) Bool() bool { return r.Index(2) == 1 }

// Bytes reads length-prefixed bytes. They alias the input.
func (r *Reader) Bytes() []byte { return r.take(r.Len()) }

// Skip reads a mark if that comes next, and reports whether it did.
func (r *Reader) Skip(mark []byte) (found bool) {
	r.rest, found = bytes.CutPrefix(r.rest, mark)
	return found
}

// Rest reads all that is left. It aliases the input.
func (r *Reader) Rest() []byte { return r.take(len(r.rest)) }

// Float reads a float.
func (r *Reader) Float() float64 {
	head := r.Uint()
	if kind := head & 3; kind != rawBits {
		return float64(head>>2) / floatScales[kind]
	}
	return math.Float64frombits(r.Word())
}

// Word reads eight little-endian bytes.
func (r *Reader) Word() uint64 {
	if bytes := r.take(8); bytes != nil {
		return binary.LittleEndian.Uint64(bytes)
	}
	return 0
}

func (r *Reader) take(n int) []byte {
	if n > len(r.rest) {
		r.Fail("the data is cut short")
		return nil
	}
	taken := r.rest[:n:n]
	r.rest = r.rest[n:]
	return taken
}
