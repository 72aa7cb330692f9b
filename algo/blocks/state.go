package blocks

import (
	"github.com/slidematch/slidematch/algo/internal/edgecodec"
	"github.com/slidematch/slidematch/algo/internal/instances"
	"github.com/slidematch/slidematch/algo/internal/marks"
	"github.com/slidematch/slidematch/internal/wire"
)

// AppendBinary implements [algo.Matcher].
func (m *Matcher) AppendBinary(b []byte) ([]byte, error) {
	b = m.marks.Append(b)
	b = edgecodec.AppendEdges(b, m.block)
	b = wire.AppendCount(b, len(m.forks))
	var scratch []byte
	for _, f := range m.forks {
		var err error
		if scratch, err = f.run.AppendBinary(scratch[:0]); err != nil {
			return nil, err
		}
		b = wire.AppendInt(b, f.oldest-m.marks.First())
		b = wire.AppendFloat(b, f.missed)
		b = wire.AppendBytes(b, scratch)
	}
	return b, nil
}

// UnmarshalBinary implements [algo.Matcher].
func (m *Matcher) UnmarshalBinary(data []byte) error {
	r := wire.NewReader(data)
	m.marks, m.block = marks.Read(r), instances.ReadPairs(r)
	for i := 1; i < len(m.block); i++ {
		if m.block[i].Pos <= m.block[i-1].Pos {
			r.Fail("the block is out of order")
		}
	}
	for n := r.Len(); n > 0 && r.Err() == nil; n-- {
		f := fork{run: m.variant.open(), oldest: m.marks.First() + r.Int(), missed: instances.ReadAmount(r)}
		if err := f.run.UnmarshalBinary(r.Bytes()); err != nil {
			r.Fail("in a fork, " + err.Error())
		}
		m.forks = append(m.forks, f)
	}
	return r.Close()
}
