// Package statelog decides what one partition writes to the state topic, and
// reads it back. It does no I/O. docs/state.md describes the format.
package statelog

import (
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"strconv"
	"strings"
	"time"
)

// Record is a record of the state topic. A nil Value is a tombstone.
type Record struct {
	Key, Value []byte
	Time       time.Time
}

// The names of blobs. A blob is stored in as many records as it needs.
const (
	headName         = "head"
	manifestName     = "manifest"
	rosterName       = "roster"
	forwarderPrefix  = "f" // and an input partition
	journalPrefix    = "j" // and a slot number
	checkpointPrefix = "c" // and a window id
)

const checksumBytes = 4

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// checksum covers the name too, so that a value under the wrong key shows.
func checksum(name string, payload []byte) uint32 {
	return crc32.Update(crc32.Checksum([]byte(name), castagnoli), castagnoli, payload)
}

func journalName(slot int) string { return journalPrefix + strconv.Itoa(slot) }

// partKey is a blob's name, behind "1.", "2." and so on for its later parts.
func partKey(name string, part int) string {
	if part == 0 {
		return name
	}
	return strconv.Itoa(part) + "." + name
}

// nameOf undoes partKey.
func nameOf(key string) string {
	digits, name, _ := strings.Cut(key, ".")
	if part, err := strconv.Atoi(digits); err == nil && part > 0 && partKey(name, part) == key {
		return name
	}
	return key
}

// checked returns a blob's payload and checksum, if they agree.
func checked(name string, whole []byte) (payload []byte, sum uint32, ok bool) {
	end := len(whole) - checksumBytes
	if end < 0 {
		return nil, 0, false
	}
	sum = binary.LittleEndian.Uint32(whole[end:])
	return whole[:end], sum, sum == checksum(name, whole[:end])
}

// blob is what must be remembered of a stored blob to replace or delete it.
type blob struct {
	size, parts int
	sum         uint32
}

// batch collects the records of one transaction.
type batch struct {
	records   []Record
	bytes     int
	partBytes int
	now       time.Time
}

func (b *batch) add(key string, value []byte) {
	b.records = append(b.records, Record{Key: []byte(key), Value: value, Time: b.now})
	b.bytes += len(key) + len(value)
}

// put stores payload, which it keeps, in place of the old blob of that name.
func (b *batch) put(name string, payload []byte, old blob) blob {
	stored := blob{sum: checksum(name, payload)}
	rest := binary.LittleEndian.AppendUint32(payload, stored.sum)
	stored.size = len(rest)
	for ; len(rest) > 0; stored.parts++ {
		n := min(len(rest), b.partBytes)
		b.add(partKey(name, stored.parts), rest[:n])
		rest = rest[n:]
	}
	b.deleteParts(name, stored.parts, old)
	return stored
}

func (b *batch) deleteParts(name string, from int, old blob) {
	for part := from; part < old.parts; part++ {
		b.add(partKey(name, part), nil)
	}
}

// CorruptError says what is wrong with saved state.
type CorruptError struct{ Problem string }

func (e *CorruptError) Error() string { return "the saved state is corrupt: " + e.Problem }

func failsChecksum(name string) error {
	return corrupt("the record with key %q fails its checksum", name)
}

func corrupt(format string, args ...any) error {
	return &CorruptError{Problem: fmt.Sprintf(format, args...)}
}
