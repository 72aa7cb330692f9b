package merge

// Budget counts what a source has forwarded and no grant covers yet.
type Budget struct {
	batches []batch
	bytes   int
}

// batch is one transaction. The source's next offset after it is end.
type batch struct {
	end, frontier int64
	bytes         int
}

// Bytes returns the size of what is not yet covered.
func (b *Budget) Bytes() int { return b.bytes }

// Spend notes a transaction, after which the source is at that offset and frontier.
func (b *Budget) Spend(bytes int, end, frontier int64) {
	// No batch stays above its source's frontier, so the slowest source is never stopped.
	for i := len(b.batches) - 1; i >= 0 && b.batches[i].frontier > frontier; i-- {
		b.batches[i].frontier = frontier
	}
	if bytes > 0 {
		b.batches, b.bytes = append(b.batches, batch{end, frontier, bytes}), b.bytes+bytes
	}
}

// Refund forgets the transactions that a survey covers.
func (b *Budget) Refund(s *Survey, source int32) {
	for _, c := range s.clearances {
		if int(source) >= len(c.committed) {
			continue
		}
		for len(b.batches) > 0 && b.batches[0].end <= c.committed[source] && b.batches[0].frontier <= c.through {
			b.batches, b.bytes = b.batches[1:], b.bytes-b.batches[0].bytes
		}
	}
}
