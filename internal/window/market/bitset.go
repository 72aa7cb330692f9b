package market

import "math/bits"

// bitset is a set of small numbers. It ignores those beyond its size.
type bitset []uint64

func newBitset(size int) bitset { return make(bitset, (size+63)/64) }

func (s bitset) add(i int) {
	if word := uint(i) / 64; word < uint(len(s)) {
		s[word] |= 1 << (uint(i) % 64)
	}
}

func (s bitset) has(i int) bool { return s[uint(i)/64]&(1<<(uint(i)%64)) != 0 }

func (s bitset) count() int {
	count := 0
	for _, word := range s {
		count += bits.OnesCount64(word)
	}
	return count
}

// countsBefore prepares [bitset.rank]: for each word, how many members come before it.
func (s bitset) countsBefore() []int32 {
	counts := make([]int32, len(s))
	for i := 1; i < len(s); i++ {
		counts[i] = counts[i-1] + int32(bits.OnesCount64(s[i-1]))
	}
	return counts
}

// rank counts the members below i.
func (s bitset) rank(countsBefore []int32, i int) int {
	return int(countsBefore[uint(i)/64]) + bits.OnesCount64(s[uint(i)/64]&(1<<(uint(i)%64)-1))
}

// shrunk gives back the memory of a list that is mostly unused.
func shrunk[S ~[]E, E any](list S) S {
	if len(list) < cap(list)/4 {
		return append(S(nil), list...)
	}
	return list
}
