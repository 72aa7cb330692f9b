// Package inputtest writes edges and tickets as the readers' tests expect them.
package inputtest

import (
	"encoding/json"
	"fmt"
	"strings"

	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/input/ticket"
)

var opNames = []string{input.Remove: "remove", input.Leave: "leave", input.Clear: "clear", input.Tick: "tick", input.Release: "release", input.Resize: "capacity", input.Truncate: "truncate"}

// Format writes an edge as u-v-more:weight, a ticket as its id and the JSON of its fields, or another record as its op and u-v,
// then @time, #id, /window id and [tags] if it has them.
func Format(e *input.Edge) string {
	text := fmt.Appendf(nil, "%s-%s", e.U, e.V)
	for _, vertex := range e.More {
		text = fmt.Appendf(text, "-%s", vertex)
	}
	text = fmt.Appendf(text, ":%v", e.W)
	if e.Op != input.Add {
		text = fmt.Appendf(nil, "%s %s-%s", opNames[e.Op], e.U, e.V)
		if e.Op == input.Resize {
			text = fmt.Appendf(text, ":%v", e.W)
		}
	} else if e.V == nil {
		fields, _ := json.Marshal(ticket.JSON(e.Fields)) // a fault shows as a difference
		text = fmt.Appendf(nil, "%s%s", e.U, fields)
	}
	if e.HasTime {
		text = fmt.Appendf(text, "@%d", e.Time)
	}
	if e.ID != nil {
		text = fmt.Appendf(text, "#%s", e.ID)
	}
	if e.WindowID != nil {
		text = fmt.Appendf(text, "/%s", e.WindowID)
	}
	if e.Tags != nil {
		text = fmt.Appendf(text, "%s", e.Tags)
	}
	return string(text)
}

// Flags turns "a=1&b=2" into the flags that config.Load takes.
func Flags(text string) map[string]string {
	flags := map[string]string{}
	for pair := range strings.SplitSeq(text, "&") {
		if name, value, ok := strings.Cut(pair, "="); ok {
			flags[name] = value
		}
	}
	return flags
}
