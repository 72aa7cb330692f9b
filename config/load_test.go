package config_test

import (
	"errors"
	"strings"
	"testing"

	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/internal/testkit/inputtest"
)

func TestABadSettingIsRefusedByNameWithWhatIsAllowed(t *testing.T) {
	for _, c := range []struct{ flags, name, allowed string }{
		{"window=0", "window", "a count of edges from 1"},
		{"window=1.5ms", "window", "whole milliseconds"},
		{"window=10&hop=11", "hop", "from 1 to the window"},
		{"window=1m&hop=5", "hop", "a duration"},
		{"window=10&grace=1s", "grace", "only a time window"},
		{"keep=many", "keep", "a whole number, from 1"},
		{"epsilon=NaN", "epsilon", "from 0.001 to 0.25"},
		{"bipartite=perhaps", "bipartite", "true or false"},
		{"capacity-u=2", "capacity-u", "--bipartite"},
		{"idle-flush=5", "idle-flush", "a duration such as"},
		{"idle-flush=-1s", "idle-flush", "at least 0s"},
		{"hold=20000", "hold", "--assign"},
		{"assign=true&hold=9999", "hold", "at least the window"},
		{"assign=true&hold=1h", "hold", "in its unit"},
		{"assign=true&window=1m&hold=100000", "hold", "in its unit"},
		{"assign=true&window=all&hold=5", "hold", "give all"},
		{"assign=true&changes=true", "changes", "--assign"},
		{"assign=true&idle-drop=1h", "idle-drop", "would free taken vertices"},
		{"window=1m&idle-advance=soon", "idle-advance", "a duration"},
		{"objective=cut", "objective", "one of coverage, concave, fatigue"},
		{"output-topic=edges", "output-topic", "already the --input-topic"},
		{"input-topic=a b", "input-topic", "letters, digits"},
		{"http-addr=9464", "http-addr", "host:port"},
		{"time-format=soon", "time-format", "auto, s, ms"},
		{"schema-registry=localhost", "schema-registry", "URLs such as"},
	} {
		err := config.Load(new(config.Service), inputtest.Flags(c.flags), nil)
		if refusal, ok := errors.AsType[*config.Error](err); !ok || refusal.Flag != c.name || !strings.Contains(refusal.Problem, c.allowed) {
			t.Errorf("%s: got %v, want --%s refused with %q", c.flags, err, c.name, c.allowed)
		}
	}
}

func TestExtents(t *testing.T) {
	const minute, day = 60_000, 86_400_000
	for flags, want := range map[string]config.Extent{
		"":                              {Length: 10000, Hop: 1000},
		"window=7":                      {Length: 7, Hop: 1},
		"window=7&assign=true":          {Length: 7, Hop: 1, Hold: 7},
		"window=7&assign=true&hold=all": {Length: 7, Hop: 1},
		"window=all":                    {},
		"window=ALL&hop=50":             {Hop: 50},
		"window=15m&hop=1m&grace=1m":    {Timed: true, Length: 15 * minute, Hop: minute, Grace: minute, MaxJump: 16 * minute},
		"window=1d6h&max-jump=2d":       {Timed: true, Length: day * 5 / 4, Hop: day / 8, MaxJump: 2 * day},
	} {
		var settings config.Matching
		err := config.Load(&settings, inputtest.Flags(flags), nil)
		if got, _ := settings.Extent(); err != nil || got != want {
			t.Errorf("%s: got %+v and %v, want %+v", flags, got, err, want)
		}
	}
}
