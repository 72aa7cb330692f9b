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
type recordPool struct{ spare [bits.UintSize]sync.Pool }

var recordPools = []kgo.Pool{new(recordPool)}

// GetRecords implements [kgo.PoolRecords]. The client grows a slice that is too short.
func (p *recordPool) GetRecords(n int) []kgo.Record {
	if records, ok := p.spare[bits.Len(uint(n))].Get().(*[]kgo.Record); ok {
		return *records
	}
	return nil
}

// PutRecords implements [kgo.PoolRecords].
func (p *recordPool) PutRecords(records []kgo.Record) {
	p.spare[bits.Len(uint(cap(records)))].Put(&records)
}
