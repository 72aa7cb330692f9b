// Package bitset holds sets of small numbers.
package bitset

import (
	"iter"
	"math/bits"
)

// Set is a set of small numbers, such as the indexes of a graph's edges.
type Set []uint64

// New returns an empty set with room for the numbers below size.
func New(size int) Set { return make(Set, (size+63)/64) }

// Has reports whether i is in the set.
func (s Set) Has(i int) bool { return s[i>>6]>>(i&63)&1 != 0 }

// Put adds i to the set.
func (s Set) Put(i int) { s[i>>6] |= 1 << (i & 63) }

// Delete takes i out of the set.
func (s Set) Delete(i int) { s[i>>6] &^= 1 << (i & 63) }

// Len counts the members.
func (s Set) Len() int {
	n := 0
	for _, word := range s {
		n += bits.OnesCount64(word)
	}
	return n
}

// Between yields the members in [low, high), in rising order.
func (s Set) Between(low, high int) iter.Seq[int] {
	return func(yield func(int) bool) {
		for at := low >> 6; at<<6 < high; at++ {
			for word := s[at]; word != 0; word &= word - 1 {
				if i := at<<6 | bits.TrailingZeros64(word); i >= low && i < high && !yield(i) {
					return
				}
			}
		}
	}
}
