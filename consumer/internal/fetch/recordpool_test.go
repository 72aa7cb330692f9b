package fetch

import (
	"testing"

	"github.com/twmb/franz-go/pkg/kgo"
)

func TestASmallBatchGetsNoLargeSlice(t *testing.T) {
	var pool recordPool
	for range 10 {
		pool.PutRecords(make([]kgo.Record, 10, 10_000))
	}
	if got := cap(pool.GetRecords(10)); got > 20 {
		t.Errorf("10 records would keep %d alive", got)
	}
}
