package rule

import (
	"crypto/sha256"
	"encoding/binary"
	"math"

	"github.com/expr-lang/expr/vm"
)

// reading says how a value becomes a coordinate.
type reading uint8

const (
	asIs reading = iota
	asTruth
	// A value that is only compared for equality becomes 106 bits of its SHA-256, in two coordinates.
	asDigest
	asDigestRest
)

// column is a part of a rule that reads one ticket.
type column struct {
	source  string
	program *vm.Program
	// slot is that of the field if the part is only that, and otherwise −1.
	slot        int
	reading     reading
	readsWaited bool
}

// of returns NaN if the part fails, or has a value that arithmetic cannot stand for.
func (c *column) of(in *interpreter, values Values) float64 {
	var value any
	if c.slot >= 0 {
		value = values[c.slot]
	} else {
		value = in.run(c.program, values, nil)
	}
	switch c.reading {
	case asIs:
		x, _ := asNumber(value)
		return x
	case asTruth:
		if truth, ok := value.(bool); ok {
			return indicator(truth)
		}
		return math.NaN()
	}
	return digest(value, int(c.reading-asDigest))
}

func digest(value any, word int) float64 {
	var space [64]byte
	b := append(space[:0], byte(kindOf(value)))
	switch value := value.(type) {
	case nil:
	case string:
		b = append(b, value...)
	case bool:
		b = append(b, byte(indicator(value)))
	default:
		x, _ := asNumber(value)
		if math.IsNaN(x) {
			return x
		}
		if x != 0 { // of either sign
			b = binary.LittleEndian.AppendUint64(b, math.Float64bits(x))
		}
	}
	sum := sha256.Sum256(b)
	return float64(binary.LittleEndian.Uint64(sum[8*word:]) >> 11)
}

func indicator(truth bool) float64 {
	if truth {
		return 1
	}
	return 0
}
