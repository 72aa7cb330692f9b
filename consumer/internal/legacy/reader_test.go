package legacy_test

import (
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"slices"
	"testing"
	"time"

	"github.com/slidematch/slidematch/consumer/internal/legacy"
	"github.com/slidematch/slidematch/consumer/internal/statelog"
	"github.com/slidematch/slidematch/internal/wire"
)

// blob returns a record in the form of docs/state.md, and its checksum.
func blob(name string, payload []byte) (statelog.Record, uint32) {
	sum := crc32.Checksum(append([]byte(name), payload...), crc32.MakeTable(crc32.Castagnoli))
	return statelog.Record{Key: []byte(name), Value: binary.LittleEndian.AppendUint32(payload, sum)}, sum
}

// checkpointOf covers journal 1, which has been deleted.
func checkpointOf(id string) (statelog.Record, uint32) {
	return blob("c"+id, append([]byte{1, 1, 0}, "window"...))
}

// partitionWithoutRoster has the live window ids x and y. It is built by hand, since no release now writes format 1.
func partitionWithoutRoster(version int) []statelog.Record {
	head, _ := blob("head", fmt.Appendf(nil, `{"version":%d,"group":"g"}`, version))
	x, sumX := checkpointOf("x")
	y, sumY := checkpointOf("y")
	manifest, _ := blob("manifest", wire.AppendUint([]byte{2}, uint64(sumX+sumY)))
	journal, _ := blob("j0", []byte{2, 77})
	return []statelog.Record{head, x, y, manifest, journal}
}

// read adds the checkpoints of dropped window ids, as a reader that has missed their tombstones sees them.
func read(records []statelog.Record, missed ...string) (*statelog.State, error) {
	reader := legacy.NewReader()
	for _, record := range records {
		reader.Add(record)
	}
	for _, id := range missed {
		record, _ := checkpointOf(id)
		reader.Add(record)
	}
	return reader.Finish(1 << 20)
}

func windowIDs(state *statelog.State) (ids []string) {
	for _, saved := range state.Windows {
		ids = append(ids, saved.Track.ID)
	}
	return ids
}

func TestOnlyFormat1ForgivesOneMissedTombstoneWithoutARoster(t *testing.T) {
	for version := 1; version <= statelog.Version; version++ {
		for _, missed := range [][]string{nil, {"a"}, {"a", "b"}} {
			state, err := read(partitionWithoutRoster(version), missed...)
			_, corrupt := errors.AsType[*statelog.CorruptError](err)
			switch opens := len(missed) == 0 || len(missed) == 1 && version == 1; {
			case opens && err != nil, !opens && !corrupt:
				t.Errorf("format %d, having missed %v: got the error %v", version, missed, err)
			case opens && !slices.Equal(windowIDs(state), []string{"x", "y"}):
				t.Errorf("format %d, having missed %v: got the window ids %v", version, missed, windowIDs(state))
			}
		}
	}
}

func TestFormat1DoesNotForgiveAMissingCheckpoint(t *testing.T) {
	if _, err := read(append(partitionWithoutRoster(1), statelog.Record{Key: []byte("cx")})); err == nil {
		t.Error("the state opened")
	}
}

func TestMakeWritableMovesOnlyFormat1AndKeepsTheRestOfTheHead(t *testing.T) {
	for version, want := range map[int]int{1: 2, 2: 2, 3: 3} {
		records := partitionWithoutRoster(version)
		state, err := read(records)
		check(t, err)
		legacy.MakeWritable(state)
		state, err = read(append(records, state.Log.Seal(state.Offset, 0, time.UnixMilli(0)).Records...))
		check(t, err)
		if state.Head.Version != want || state.Head.Group != "g" || state.Offset != 77 || len(state.Windows) != 2 {
			t.Errorf("format %d became %+v at offset %d, with %v", version, state.Head, state.Offset, windowIDs(state))
		}
	}
}

func TestFormat1ForgivesAllMissedTombstonesOnceItIsMadeWritable(t *testing.T) {
	records := partitionWithoutRoster(1)
	state, err := read(records, "a")
	check(t, err)
	legacy.MakeWritable(state)
	state.Log.Drop(state.Windows[0].Track)
	state, err = read(append(records, state.Log.Seal(state.Offset, 0, time.UnixMilli(0)).Records...), "a", "b", "x")
	check(t, err)
	if got := windowIDs(state); !slices.Equal(got, []string{"y"}) {
		t.Errorf("got the window ids %v", got)
	}
}
