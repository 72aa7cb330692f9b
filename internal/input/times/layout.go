package times

import (
	"strings"
	"time"
	"unsafe"
)

// isLayout reports whether a pattern is one of Go's that holds a whole date.
func isLayout(pattern string) bool {
	probe := time.Date(2031, 11, 23, 0, 0, 0, 0, time.UTC)
	back, err := time.ParseInLocation(pattern, probe.Format(pattern), time.UTC)
	return err == nil && back.Equal(probe) && !strings.Contains(pattern, "%")
}

func parseLayout(layout string, text []byte) (int64, error) {
	// The string does not outlive this call, and a copy would be an allocation for each edge.
	value := unsafe.String(unsafe.SliceData(text), len(text))
	t, err := time.ParseInLocation(layout, value, time.UTC)
	if err != nil && strings.Contains(layout, "Z0700") {
		// An offset may come with or without a colon.
		t, err = time.ParseInLocation(strings.Replace(layout, "Z0700", "Z07:00", 1), value, time.UTC)
	}
	if err != nil {
		return 0, ErrMismatch
	}
	// The time package takes a zone name that it does not know for UTC.
	if name, _ := t.Zone(); name != "" && name != "UTC" && name != "GMT" && !strings.Contains(layout, "07") {
		return 0, ErrZone
	}
	return t.UnixMilli(), nil
}
