package progress

import (
	"strings"
	"testing"
	"time"
)

// barAt returns a bar of 100 steps, and a function that moves its clock.
func barAt(out *strings.Builder, columns int) (*Bar, func(time.Duration)) {
	var now time.Time
	b := &Bar{out: out, now: func() time.Time { return now }, columns: columns}
	b.Restart("file", 100)
	return b, func(d time.Duration) { now = now.Add(d) }
}

func TestALogGetsALineNowAndThen(t *testing.T) {
	var out strings.Builder
	b, pass := barAt(&out, 0)
	for done := range int64(11) {
		b.Set(5 * done)
		pass(time.Second)
	}
	b.Close()
	if want := "file 25%, 15s left\nfile 50%, 10s left\n"; out.String() != want {
		t.Errorf("got %q, want %q", out.String(), want)
	}
}

func TestATerminalGetsABarThatMakesWay(t *testing.T) {
	var out strings.Builder
	b, pass := barAt(&out, 80)
	b.Set(1)
	pass(time.Second)
	b.Set(50)
	_, _ = b.Above(&out).Write([]byte("note\n"))
	b.Close()
	want := eraseLine + "file " + strings.Repeat("█", 12) + strings.Repeat("░", 12) + " 50%, 1s left" + eraseLine + "note\n"
	if out.String() != want {
		t.Errorf("got %q, want %q", out.String(), want)
	}
}
