package fetch

import (
	"math/bits"
	"sync"

	"github.com/twmb/franz-go/pkg/kgo"
)

// recordPool lets the client use its records again, which would otherwise be
// most of the service's garbage. Their keys, values and headers are not pooled,
// so a dead letter may outlive its record.
//
// Slices are pooled by size. A record that waits to be merged keeps its whole
// slice alive, so a small batch must not get a large one.
type recordPool struct {
	spare [stepsPerDoubling * bits.UintSize]sync.Pool
}

const stepsPerDoubling = 4

var recordPools = []kgo.Pool{new(recordPool)}

// sizeClass rounds a length up by a quarter at most.
func sizeClass(n int) (class, capacity int) {
	shift := max(bits.Len(uint(max(n, 1)-1))-3, 0)
	steps := (max(n, 1)-1)>>shift + 1
	return stepsPerDoubling*shift + steps, steps << shift
}

// GetRecords implements [kgo.PoolRecords].
func (p *recordPool) GetRecords(n int) []kgo.Record {
	class, capacity := sizeClass(n)
	if records, ok := p.spare[class].Get().(*[]kgo.Record); ok {
		return *records
	}
	return make([]kgo.Record, 0, capacity)
}

// PutRecords implements [kgo.PoolRecords].
func (p *recordPool) PutRecords(records []kgo.Record) {
	class, _ := sizeClass(cap(records))
	p.spare[class].Put(&records)
}
