package compare

import (
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/slidematch/slidematch/internal/window/reserve"
)

// outcome is how a policy did on all the queues of a file.
type outcome struct {
	name string
	// excuse says why there is no result.
	excuse string
	// gain is the aim under the file's wait cost, and value the same with no cost.
	gain, value, weight     float64
	tickets, matched, pairs int
	// waits has the seconds until each matched ticket's first pair.
	waits []float64
}

func (o *outcome) add(rules *reserve.Rules, q *queue, bookings []reserve.Booking) {
	first := map[int]int64{}
	for _, b := range bookings {
		o.gain, o.value, o.weight = o.gain+rules.Gain(b, q.waits), o.value+rules.Goal.Gain(b.W), o.weight+b.W
		for _, end := range [...]int{b.U, b.V} {
			if at, known := first[end]; !known || b.At < at {
				first[end] = b.At
			}
		}
	}
	for end, at := range first {
		o.waits = append(o.waits, float64(at-q.waits[end].Since)/1000)
	}
	slices.Sort(o.waits)
	o.tickets, o.matched, o.pairs = o.tickets+len(q.waits), o.matched+len(first), o.pairs+len(bookings)
}

// shareOf is 1 where there was nothing to gain.
func shareOf(got, best float64) float64 {
	if best > 0 {
		return got / best
	}
	return 1
}

// printOutcomes takes the best in hindsight last.
func printOutcomes(out io.Writer, outcomes []*outcome) error {
	const format = "%-28s %8s %8s %11s %10s %10s\n"
	var b strings.Builder
	best := outcomes[len(outcomes)-1]
	fmt.Fprintf(&b, format, "POLICY", "OF BEST", "MATCHED", "MEAN W", "MEAN WAIT", "P95 WAIT")
	for _, o := range outcomes {
		if o.excuse != "" {
			fmt.Fprintf(&b, "%-28s %s\n", o.name, o.excuse)
			continue
		}
		w, wait, long := "-", "-", "-"
		if o.pairs > 0 {
			w, wait, long = formatWeight(o.weight/float64(o.pairs)), formatWait(mean(o.waits)), formatWait(o.waits[(95*len(o.waits)+99)/100-1])
		}
		fmt.Fprintf(&b, format, o.name, percent(shareOf(o.gain, best.gain)), percent(float64(o.matched)/float64(max(o.tickets, 1))), w, wait, long)
	}
	fmt.Fprintf(&b, "\nTickets: %d. The share of the best counts each pair's value, and the cost of the waiting that it ends.\n", best.tickets)
	b.WriteString("Waits are those of the matched tickets.\n")
	_, err := io.WriteString(out, b.String())
	return err
}

func formatWait(seconds float64) string { return fmt.Sprintf("%.1f s", seconds) }

func formatHop(milliseconds int64) string {
	if milliseconds%1000 == 0 && milliseconds < 600_000 {
		return fmt.Sprint(milliseconds/1000, "s")
	}
	return (time.Duration(milliseconds) * time.Millisecond).String()
}
