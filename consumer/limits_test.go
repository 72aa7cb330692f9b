package consumer_test

import (
	"runtime"
	"runtime/debug"
	"testing"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/slidematch/slidematch/internal/testkit/kafkatest"
)

func TestAnEdgeBeyondMaxHeldIsADeadLetterAcrossARestart(t *testing.T) {
	d := embedded(t, 1)
	d.settings.Removals, d.settings.MaxHeld = true, 2
	d.cluster.Produce(t, d.record("k", `{"u":"a","v":"b"}`), d.record("k", `{"u":"c","v":"d"}`))
	d.runThrough()
	refused := d.record("k", `{"u":"e","v":"f"}`)
	d.cluster.Produce(t, refused, d.record("k", `{"op":"remove","u":"a","v":"b"}`))
	d.runThrough()
	d.cluster.Produce(t, d.record("k", `{"u":"g","v":"h"}`))
	d.runThrough()
	d.expectDeadLetters(map[string]*kgo.Record{"too_many_held": refused})
}

func TestTheOperatorHearsOfShortMemory(t *testing.T) {
	const size = 1 << 30
	ballast := make([]byte, size) // never touched, so the machine does not have to find it
	defer debug.SetMemoryLimit(debug.SetMemoryLimit(size * 3 / 2))
	runtime.GC()
	i := deploy(t, kafkatest.Embedded(t), 1).start() // alone, since the limit is the process's
	i.awaitLog("running out of memory")
	if share := i.metric("memory_used_ratio"); share < 2.0/3 {
		t.Errorf("the metric is %v", share)
	}
	runtime.KeepAlive(ballast)
}
