package window_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
)

func TestARecordChangesACapacity(t *testing.T) {
	const orders = `"op":"tick","ts":0; "u":"van","v":"a","w":3,"ts":1; "u":"van","v":"b","w":2,"ts":2; "u":"van","v":"c","w":1,"ts":3; `
	resize := func(capacity any, ts int) string {
		return fmt.Sprintf(`"op":"capacity","u":"van","capacity":%v,"ts":%d; `, capacity, ts)
	}
	for name, c := range map[string]struct{ flags, script, want string }{
		"up, to 0, and back":       {"removals=true", orders + resize(2, 4) + resize(0, 14) + resize("null", 24), "ab||a|"},
		"it outlasts the window":   {"removals=true", `"op":"tick","ts":-200; ` + resize(3, -199) + orders, "|||||abc|abc|abc|"},
		"it may come with no time": {"removals=true", `"op":"capacity","u":"van","capacity":2; ` + orders, "ab|ab|ab|"},
		"the last to arrive":       {"removals=true grace=10ms", orders + resize(3, 15) + resize(2, 5), "ab|ab|ab|"},
		"or the latest time":       {"removals=true order=time", orders + resize(3, 15) + resize(2, 5), "a|abc|abc|"},
		"assignments are kept":     {"assign=true", orders + resize(2, 4) + resize(1, 14) + resize(3, 24), "ab|c|"},
		"a release then frees none": {"assign=true", orders + resize(2, 4) + resize(1, 14) +
			`"op":"release","u":"van","v":"b","ts":15; "op":"leave","v":"b","ts":16; `, "ab|"},
	} {
		t.Run(name, func(t *testing.T) {
			saved, random := store{plan: newPlan(t, "window=40ms hop=10ms %s", c.flags)}, rand.New(rand.NewPCG(1, 1))
			w := saved.plan.New("id")
			var got recorder
			for fields := range strings.SplitSeq(c.script+fmt.Sprintf(`"op":"tick","ts":%d`, 30+saved.plan.Grace), "; ") {
				if record := decodeJSON(t, []byte("{"+fields+"}")); w.Offer(&record) != nil {
					t.Fatal(fields, " is refused")
				}
				w = saved.disturb(t, saved.closeHops(t, w, random, got.emit), random)
			}
			var told string
			for _, s := range got {
				for _, e := range s.Edges {
					told += e.V
				}
				told += "|"
			}
			if told != c.want {
				t.Errorf("got %s, want %s", told, c.want)
			}
		})
	}
}
