package times

import (
	"strings"
	"time"
	"unsafe"
)

// Fractions of a second need no place in a layout: time.Parse takes them after any seconds.
var (
	fromStrftime = strings.NewReplacer(
		"%Y%m%d%H%M%S", "20060102150405", "%Y%m%d", "20060102", ".%f", "", ",%f", "",
		"%Y", "2006", "%y", "06", "%m", "1", "%d", "2", "%e", "_2", "%-m", "1", "%-d", "2", "%j", "002",
		"%b", "Jan", "%B", "January", "%a", "Mon", "%A", "Monday", "%F", "2006-01-02", "%T", "15:04:05",
		"%H", "15", "%I", "3", "%M", "04", "%S", "05", "%p", "PM", "%z", "Z0700", "%:z", "Z07:00", "%Z", "MST")
	fromLetters = strings.NewReplacer(
		"HH:mm", "15:04", "HH:MM", "15:04", "H:mm", "15:04", "hh:mm:ss a", "3:04:05 PM", "h:mm:ss a", "3:04:05 PM",
		"hh:mm a", "3:04 PM", "h:mm a", "3:04 PM", "hh:mm", "15:04", "HHmm", "1504", "HH", "15",
		".SSSSSS", "", ".SSS", "", "ss", "05", "SS", "05", "'T'", "T", "XXX", "Z07:00", "Z", "Z0700",
		"yyyy", "2006", "YYYY", "2006", "yy", "06", "YY", "06", "MMMM", "January", "MMM", "Jan",
		"MM", "1", "mm", "1", "M", "1", "dd", "2", "DD", "2", "d", "2", "D", "2")
)

// layoutOf turns a pattern of strftime, of Java or of Go into a Go layout.
func layoutOf(pattern string) (layout string, ok bool) {
	layout = pattern
	if strings.Contains(pattern, "%") {
		layout = fromStrftime.Replace(pattern)
	} else if strings.Contains(strings.ToLower(pattern), "yy") {
		layout = fromLetters.Replace(pattern)
	}
	// A layout that cannot give a date back does not hold all of one.
	probe := time.Date(2031, 11, 23, 0, 0, 0, 0, time.UTC)
	back, err := time.ParseInLocation(layout, probe.Format(layout), time.UTC)
	return layout, err == nil && back.Equal(probe) && !strings.Contains(layout, "%")
}

func parseLayout(layout string, text []byte) (int64, error) {
	// The string does not outlive this call, and a copy would be an allocation for each edge.
	value := unsafe.String(unsafe.SliceData(text), len(text))
	t, err := time.ParseInLocation(layout, value, time.UTC)
	if err != nil && strings.Contains(layout, "Z0700") {
		// strftime's %z takes an offset with or without a colon.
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
