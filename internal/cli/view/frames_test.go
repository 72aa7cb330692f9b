package view

import "testing"

func TestAPausedSnapshotOutlastsOthersWithinBounds(t *testing.T) {
	board := NewBoard(roomy)
	show := func(number int64, revision int64) int64 {
		board.Add(snapshotOf("a", number, pairs(number, 3)...))
		shown, _ := board.look("a", revision)
		return shown.detail.Snapshot.Number
	}
	show(1, live)
	if got := show(2, 1); got != 1 {
		t.Fatalf("a page that pauses just after a new snapshot gets %d", got)
	}
	for number := range int64(2 * mostFrames) {
		show(3+number, live)
	}
	if got := show(1000, 1); got != 1 || len(board.frames) > mostFrames+1 {
		t.Errorf("the paused page gets snapshot %d, and %d are kept", got, len(board.frames))
	}
	for number := range int64(mostPausedFrames) {
		show(1001+number, newestPaused)
	}
	if got := show(2000, 1); got != 2000 {
		t.Errorf("after too many other pauses, the page gets snapshot %d", got)
	}
}
