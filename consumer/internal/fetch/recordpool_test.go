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

func TestASliceFromThePoolFitsItsBatch(t *testing.T) {
	var pool recordPool
	for n := 1; n < 300; n++ {
		records := pool.GetRecords(n)
		if cap(records) < n || cap(records) > n+n/4 {
			t.Fatalf("%d records get room for %d", n, cap(records))
		}
		pool.PutRecords(records)
	}
}
