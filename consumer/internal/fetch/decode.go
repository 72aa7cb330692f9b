package fetch

import (
	"errors"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/slidematch/slidematch/consumer/internal/halt"
)

const (
	// largestBatch bounds what one compressed batch may grow to.
	largestBatch = 128 << 20
	// decodedBytes ends the decoding of a fetch, after the batch that reaches it. The rest is fetched again.
	decodedBytes = 16 << 20
	// recordOverhead is about the size of a decoded record, without its bytes.
	recordOverhead = 200
)

var errRationSpent = errors.New("enough of the fetch has been decoded")

// rationed decompresses batches for as long as some bytes are left.
type rationed struct {
	kgo.Decompressor
	left int
}

func (r *rationed) Decompress(batch []byte, codec kgo.CompressionCodecType) ([]byte, error) {
	if r.left <= 0 {
		return nil, errRationSpent
	}
	return r.Decompressor.Decompress(batch, codec)
}

// decode returns an answer's records, transaction markers among them, and the offset after those it has dealt with.
func (r *Reader) decode(w want, a *answer, isolation int8) ([]*kgo.Record, int64, error) {
	options := kgo.ProcessFetchPartitionOpts{KeepControlRecords: true, Offset: w.offset, Topic: w.topic, Partition: w.number, Pools: recordPools}
	if isolation == readCommitted {
		options.IsolationLevel = kgo.ReadCommitted()
	}
	ration := &rationed{r.decompressor, decodedBytes}
	fetched, next := kgo.ProcessFetchPartition(options, a, ration, func(m kgo.FetchBatchMetrics) {
		ration.left -= m.UncompressedBytes + m.NumRecords*recordOverhead
		if r.hook != nil {
			r.hook.OnFetchBatchRead(kgo.BrokerMetadata{NodeID: w.node}, w.topic, w.number, m)
		}
	})
	if errors.Is(fetched.Err, errRationSpent) {
		return fetched.Records, next, nil
	}
	if _, tooLarge := errors.AsType[*kgo.ErrDecompressTooLarge](fetched.Err); tooLarge {
		return nil, 0, halt.Errorf("%w; have its producer write smaller batches, then delete the records up to the end of this one and start with --skip-lost-input", fetched.Err)
	}
	return fetched.Records, next, fetched.Err
}
