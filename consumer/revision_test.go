package consumer_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/internal/testkit/kafkatest"
)

func TestARevisionGoesForwardAndBackAndFreesNobody(t *testing.T) {
	t.Run("keyed", func(t *testing.T) { reviseTwice(t, "") })
	t.Run("repartitioned", func(t *testing.T) { reviseTwice(t, "city") })
}

func reviseTwice(t *testing.T, windowIDField string) {
	d := queue(t, 1)
	d.settings.WindowIDField = windowIDField
	d.settings.Assign, d.settings.Window, d.settings.Hold = true, "1m", "all"
	first := d.settings
	d.cluster.Produce(t, d.player(0, "ann", 1500), d.player(1, "bob", 1501), d.player(2, "cat", 1000), d.player(3, "dan", 1150), d.tick(1000))
	d.runThrough()

	d.settings.Revision, d.settings.Hop, d.settings.Rule = 1, "4s", "200 - abs(u.rating - v.rating)"
	d.runThrough() // with no input, so that only the change itself is saved

	// An instance that has not been replaced yet follows the state.
	d.settings = first
	d.cluster.Produce(t, d.player(1500, "ann", 1000), d.player(1600, "eve", 3000), d.player(1700, "fay", 3150), d.tick(4000))
	if old := d.runThrough(); !strings.Contains(old.logged(), "state_revision=1") {
		t.Error("the old instance does not say whose settings it uses")
	}

	d.settings.Revision = 2
	d.cluster.Produce(t, d.player(4100, "gus", 5000), d.player(4200, "hal", 5150), d.player(4300, "ivy", 5010), d.tick(5000))
	d.runThrough()
	d.expectStories("1000: ann-bob", "4000: cat-dan eve-fay", "5000: gus-ivy")
	if all := d.snapshots(); all[0].Number >= all[1].Number || all[1].Number >= all[2].Number {
		t.Errorf("the snapshots have the numbers %d, %d and %d", all[0].Number, all[1].Number, all[2].Number)
	}
}

func TestARevisionTakesANewFileOfCapacities(t *testing.T) {
	d := embedded(t, 1)
	s := &d.settings
	s.Window, s.Hop, s.Assign, s.IdleAdvance, s.CapacitiesFile = "1m", "1s", true, "0", filepath.Join(t.TempDir(), "vans.csv")
	check(t, os.WriteFile(s.CapacitiesFile, []byte("van,2\n"), 0o600))
	d.cluster.Produce(t, d.at(0, `"u":"van","v":"xia","w":5`), d.at(1, `"u":"van","v":"yan","w":4`), d.at(2, `"u":"van","v":"zoe","w":3`), d.at(1000, `"op":"tick"`))
	d.runThrough()

	check(t, os.WriteFile(s.CapacitiesFile, []byte("van,3\n"), 0o600))
	d.start().expectHalt("--capacities", "--revision 1")
	s.Revision = 1
	d.cluster.Produce(t, d.at(2000, `"op":"tick"`))
	d.runThrough()
	d.expectAssigned("van-xia@1000", "van-yan@1000", "van-zoe@2000")
}

func TestTicketsThatLackAFieldOfTheNewRuleAreAnswered(t *testing.T) {
	d := queue(t, 1)
	d.settings.Assign = true
	d.cluster.Produce(t, d.at(0, `"id":"ann","rating":1000,"skill":5`), d.at(1, `"id":"bob","rating":2000,"skill":5`), d.player(2, "cat", 3000), d.tick(1000))
	d.runThrough()
	d.settings.Revision, d.settings.Rule = 1, "u.skill + v.skill"
	d.cluster.Produce(t, d.tick(5000))
	if i := d.runThrough(); !strings.Contains(i.logged(), "tickets=1") {
		t.Error("the log does not count the ticket without a skill")
	}
	d.expectStories("1000:", "2000: ann-bob", "3000:", "4000: cat expired")
}

func TestARefusedRevisionWritesNothing(t *testing.T) {
	for says, c := range map[string]struct{ before, change func(*config.Service) }{
		"--bipartite cannot change":  {change: func(s *config.Service) { s.Bipartite = true }},
		"between a count and a time": {change: func(s *config.Service) { s.Window, s.Hop = "1m", "10s" }},
		"--only-window-id":           {func(s *config.Service) { s.Keep = 30 }, func(s *config.Service) { s.Hop = "10" }},
	} {
		t.Run(says, func(t *testing.T) {
			t.Parallel()
			d := deploy(t, kafkatest.Embedded(t), 1)
			if c.before != nil {
				c.before(&d.settings)
			}
			d.send(500, "nyc")
			d.runThrough()
			d.send(100, "nyc")
			written := len(d.cluster.Committed(t, d.settings.StateTopicName()))
			undo := d.change(c.change)
			d.settings.Revision = 1
			d.start().expectHalt(says, "--revision 0")
			if now := len(d.cluster.Committed(t, d.settings.StateTopicName())); now != written {
				t.Errorf("the state topic had %d records, and has %d", written, now)
			}
			undo()
			d.runThrough()
			d.expectExactlyOnce()
		})
	}
}
