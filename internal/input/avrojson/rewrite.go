package avrojson

import (
	"encoding/binary"
	"errors"
	"math"
	"strconv"
	"time"

	"github.com/slidematch/slidematch/internal/input/asjson"
)

var (
	errCutShort = errors.New("it is cut short")
	errIndex    = errors.New("a union, enum or boolean is out of range")
	errLeftOver = errors.New("bytes are left over")
)

// Append appends the JSON of one record.
func (s *Schema) Append(b, avro []byte, limits asjson.Limits) ([]byte, error) {
	r := rewriter{in: avro, out: b, limits: limits}
	r.value(s, 0)
	if len(r.in) > 0 {
		r.fail(errLeftOver)
	}
	return r.out, r.err
}

// rewriter keeps its first error, after which it reads zeros and descends no further.
type rewriter struct {
	in, out []byte
	limits  asjson.Limits
	err     error
}

func (r *rewriter) fail(err error) {
	if r.err == nil {
		r.err = err
	}
	r.in = nil
}

func (r *rewriter) long() int64 {
	n, size := binary.Varint(r.in)
	if size <= 0 {
		r.fail(errCutShort)
		return 0
	}
	r.in = r.in[size:]
	return n
}

// bytes reads size bytes or, if size is negative, a length and so many bytes.
func (r *rewriter) bytes(size int) []byte {
	n := int64(size)
	if size < 0 {
		n = r.long()
	}
	if n < 0 || n > int64(len(r.in)) {
		r.fail(errCutShort)
		return nil
	}
	taken := r.in[:n]
	r.in = r.in[n:]
	return taken
}

func (r *rewriter) index(count int) (int64, bool) {
	i := r.long()
	if i < 0 || i >= int64(count) {
		r.fail(errIndex)
	}
	return i, r.err == nil
}

func (r *rewriter) value(s *Schema, depth int) {
	// Nulls and empty records take no bytes, so a small record can stand for a huge one.
	if len(r.out) > r.limits.Bytes {
		r.fail(asjson.ErrTooLarge)
	}
	if depth >= r.limits.Depth && (s.kind == record || s.kind == array || s.kind == dictionary) {
		r.fail(asjson.ErrTooDeep)
	}
	if r.err != nil {
		return
	}
	switch s.kind {
	case record:
		r.out = append(r.out, '{')
		for i, part := range s.parts {
			r.out = append(r.out, s.labels[i]...)
			r.value(part, depth+1)
			r.out = append(r.out, ',')
		}
		r.out = asjson.Close(r.out, '}')
	case array:
		r.out = append(r.out, '[')
		r.blocks(s, depth+1)
		r.out = asjson.Close(r.out, ']')
	case dictionary:
		r.out = append(r.out, '{')
		r.blocks(s, depth+1)
		r.out = asjson.Close(r.out, '}')
	case union:
		if i, ok := r.index(len(s.parts)); ok {
			r.value(s.parts[i], depth)
		}
	default:
		r.scalar(s)
	}
}

func (r *rewriter) blocks(s *Schema, depth int) {
	for count := r.long(); count != 0; count = r.long() {
		if count < 0 {
			count = -count
			r.long() // the block's size in bytes
		}
		for ; count != 0 && r.err == nil; count-- {
			if s.kind == dictionary {
				r.out = append(asjson.AppendString(r.out, r.bytes(-1)), ':')
			}
			r.value(s.parts[0], depth)
			r.out = append(r.out, ',')
		}
	}
}

func (r *rewriter) scalar(s *Schema) {
	const daySeconds = 24 * 60 * 60
	switch s.kind {
	case null:
		r.out = append(r.out, "null"...)
	case boolean:
		if b := r.bytes(1); len(b) == 1 && b[0] <= 1 {
			r.out = strconv.AppendBool(r.out, b[0] == 1)
		} else {
			r.fail(errIndex)
		}
	case integer:
		r.out = strconv.AppendInt(r.out, r.long(), 10)
	case float:
		if b := r.bytes(4); r.err == nil {
			r.out = asjson.AppendFloat(r.out, float64(math.Float32frombits(binary.LittleEndian.Uint32(b))), 32)
		}
	case double:
		if b := r.bytes(8); r.err == nil {
			r.out = asjson.AppendFloat(r.out, math.Float64frombits(binary.LittleEndian.Uint64(b)), 64)
		}
	case text:
		r.out = asjson.AppendString(r.out, r.bytes(-1))
	case blob:
		r.out = asjson.AppendBlob(r.out, r.bytes(s.size))
	case decimal:
		r.out = asjson.AppendDecimal(r.out, r.bytes(s.size), s.scale)
	case variableDecimal:
		scale := int(int32(r.long()))
		r.out = asjson.AppendDecimal(r.out, r.bytes(-1), scale)
	case uuid:
		r.out = asjson.AppendUUID(r.out, r.bytes(s.size))
	case timestamp:
		n := r.long()
		r.out = asjson.AppendTime(r.out, time.Unix(n/s.ticks, n%s.ticks*(1e9/s.ticks)), time.RFC3339Nano)
	case date:
		r.out = asjson.AppendTime(r.out, time.Unix(int64(int32(r.long()))*daySeconds, 0), time.DateOnly)
	case enum:
		if i, ok := r.index(len(s.labels)); ok {
			r.out = append(r.out, s.labels[i]...)
		}
	}
}
