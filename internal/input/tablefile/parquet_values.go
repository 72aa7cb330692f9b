package tablefile

import (
	"encoding/binary"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"math/big"
	"strconv"
	"time"
	"unicode/utf8"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"
)

// leaf reads the values of one stored column.
type leaf struct {
	column *parquet.Column
	spell  func([]byte, parquet.Value) []byte
	isText bool

	pages  parquet.Pages
	page   parquet.Page
	reader parquet.ValueReader
	// unread lies in batch.
	batch, unread []parquet.Value
}

func newLeaf(column *parquet.Column) *leaf {
	_, isDecimal := logicalTypeOf(column).(*format.DecimalType)
	return &leaf{column: column, spell: spellerOf(column), isText: column.Type().Kind() == parquet.ByteArray && !isDecimal, batch: make([]parquet.Value, 64)}
}

func (l *leaf) start(pages parquet.Pages) {
	if l.pages != nil {
		_ = l.pages.Close() // it only gives back buffers
	}
	l.pages, l.reader, l.unread = pages, nil, nil
}

// fill returns io.EOF at the end of the row group. It ends the life of the values before.
func (l *leaf) fill() (err error) {
	for len(l.unread) == 0 {
		if l.reader == nil {
			parquet.Release(l.page)
			if l.page, err = l.pages.ReadPage(); err != nil {
				return err
			}
			l.reader = l.page.Values()
		}
		n, err := l.reader.ReadValues(l.batch)
		switch l.unread = l.batch[:n]; {
		case errors.Is(err, io.EOF):
			l.reader = nil
		case err != nil:
			return err
		case n == 0:
			return io.ErrNoProgress
		}
	}
	return nil
}

func (l *leaf) next() (value parquet.Value, err error) {
	if err = l.fill(); err == nil {
		value, l.unread = l.unread[0], l.unread[1:]
	}
	return value, err
}

// continues reports whether the next value belongs to the same row.
func (l *leaf) continues() (bool, error) {
	err := l.fill()
	if errors.Is(err, io.EOF) {
		return false, nil
	}
	return err == nil && l.unread[0].RepetitionLevel() > 0, err
}

func spellerOf(column *parquet.Column) func([]byte, parquet.Value) []byte {
	const secondsPerDay = 86400
	switch logical := logicalTypeOf(column).(type) {
	case *format.TimestampType:
		unit := logical.Unit.Value.Duration()
		perSecond := int64(time.Second / unit)
		return func(b []byte, v parquet.Value) []byte {
			return appendTime(b, time.Unix(v.Int64()/perSecond, v.Int64()%perSecond*int64(unit)))
		}
	case *format.DateType:
		return func(b []byte, v parquet.Value) []byte {
			return time.Unix(secondsPerDay*integerOf(v), 0).UTC().AppendFormat(b, time.DateOnly)
		}
	case *format.TimeType:
		return func(b []byte, v parquet.Value) []byte {
			return time.Unix(0, integerOf(v)*int64(logical.Unit.Value.Duration())).UTC().AppendFormat(b, "15:04:05.999")
		}
	case *format.DecimalType:
		return func(b []byte, v parquet.Value) []byte { return appendDecimal(b, v, int(logical.Scale)) }
	case *format.Float16Type:
		return func(b []byte, v parquet.Value) []byte {
			return appendFloat(b, halfFloat(binary.LittleEndian.Uint16(v.ByteArray())), 32)
		}
	case *format.UUIDType:
		return func(b []byte, v parquet.Value) []byte {
			id := v.ByteArray()
			return fmt.Appendf(b, "%x-%x-%x-%x-%x", id[:4], id[4:6], id[6:8], id[8:10], id[10:])
		}
	case *format.IntType:
		if !logical.IsSigned {
			return appendUnsigned
		}
	}
	return appendPlain
}

func integerOf(v parquet.Value) int64 {
	if v.Kind() == parquet.Int32 {
		return int64(v.Int32())
	}
	return v.Int64()
}

func appendUnsigned(b []byte, v parquet.Value) []byte {
	if v.Kind() == parquet.Int32 {
		return strconv.AppendUint(b, uint64(v.Uint32()), 10)
	}
	return strconv.AppendUint(b, v.Uint64(), 10)
}

func appendPlain(b []byte, v parquet.Value) []byte {
	switch v.Kind() {
	case parquet.Boolean:
		return strconv.AppendBool(b, v.Boolean())
	case parquet.Int32, parquet.Int64:
		return strconv.AppendInt(b, integerOf(v), 10)
	case parquet.Int96: // Spark's time: the nanoseconds of a day, and its Julian number
		const julianEpoch = 2440588
		parts := v.Int96()
		return appendTime(b, time.Unix((int64(parts[2])-julianEpoch)*86400, int64(parts[1])<<32|int64(parts[0])))
	case parquet.Float:
		return appendFloat(b, float64(v.Float()), 32)
	case parquet.Double:
		return appendFloat(b, v.Double(), 64)
	}
	if text := v.ByteArray(); !utf8.Valid(text) {
		return hex.AppendEncode(b, text)
	}
	return append(b, v.ByteArray()...)
}

func appendDecimal(b []byte, v parquet.Value, scale int) []byte {
	const mostDigits = 100
	from := len(b)
	switch stored := v.Kind() == parquet.ByteArray || v.Kind() == parquet.FixedLenByteArray; {
	case !stored:
		b = strconv.AppendInt(b, integerOf(v), 10)
	case len(v.ByteArray()) > mostDigits:
		return append(b, "a decimal of too many digits"...)
	default:
		raw := v.ByteArray()
		n := new(big.Int).SetBytes(raw)
		if len(raw) > 0 && raw[0] >= 0x80 {
			n.Sub(n, new(big.Int).Lsh(big.NewInt(1), uint(8*len(raw))))
		}
		b = n.Append(b, 10)
	}
	if scale == 0 {
		return b
	}
	x, _ := strconv.ParseFloat(fmt.Sprintf("%se%d", b[from:], -scale), 64)
	return appendFloat(b[:from], x, 64)
}
