package explain

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/slidematch/slidematch/internal/window"
)

// Story is an explanation in sentences, for the terminal and the page. It holds users' text as it came.
type Story struct {
	Headline string   `json:"headline"`
	Facts    []string `json:"facts"`
	Reasons  []Reason `json:"reasons"`
	AsOf     string   `json:"as_of"`
}

// Reason says why a vertex is not paired with another.
type Reason struct {
	Vertex string `json:"vertex"`
	Worth  string `json:"worth"`
	Text   string `json:"text"`
}

// partnersTold keeps the headline of a vertex with a large capacity short.
const partnersTold = 8

type teller struct{ *window.Explanation }

// Tell puts an explanation in words.
func Tell(x *window.Explanation) Story {
	t := teller{x}
	s := Story{Headline: t.headline(), Facts: t.facts(), Reasons: []Reason{}, AsOf: t.asOf()}
	for _, c := range x.Candidates {
		s.Reasons = append(s.Reasons, Reason{c.Vertex, t.worth(c.W), t.reason(&c)})
	}
	return s
}

func (t teller) headline() string {
	switch {
	case t.Status == window.Unknown && t.Assigns:
		return t.Vertex + " is not known here. It has not come yet, or has left or expired."
	case t.Status == window.Unknown && t.Noun == "ticket":
		return t.Vertex + " is not known here. It has no ticket in the window."
	case t.Status == window.Unknown && t.Whole:
		return t.Vertex + " is not known here. It has no edge in the window that could be matched."
	case t.Status == window.Unknown:
		return fmt.Sprintf("%s is not known here. The algorithm %s holds no edge of it.", t.Vertex, t.Algorithm)
	case t.Status == window.Matched:
		return fmt.Sprintf("%s is matched with %s.", t.Vertex, t.list(t.Partners, true))
	case t.Status == window.Taken:
		return fmt.Sprintf("%s is taken. It is assigned to %s.", t.Vertex, t.list(t.Partners, true))
	case t.Waited != nil:
		return fmt.Sprintf("%s is waiting, and has been for %s.", t.Vertex, t.span(*t.Waited))
	}
	return t.Vertex + " is waiting. It has no partner."
}

func (t teller) facts() []string {
	facts := []string{}
	say := func(applies bool, format string, args ...any) {
		if applies {
			facts = append(facts, fmt.Sprintf(format, args...))
		}
	}
	if t.Status == window.Unknown {
		return facts
	}
	say(t.Status == window.Waiting && len(t.Partners) > 0, "It is assigned to %s already.", t.list(t.Partners, true))
	var next []window.Partner
	for _, c := range t.Candidates {
		if c.Reason == window.NextHop {
			next = append(next, window.Partner{Vertex: c.Vertex, W: c.W})
		}
	}
	say(next != nil, "As things stand, it gets %s when the hop closes.", t.list(next, true))
	say(*t.Room > 1 || *t.Room == 1 && len(t.Partners) > 0, "It has room for %d more.", *t.Room)
	say(*t.Room == 0 && len(t.Partners) == 0, "Its capacity is 0, so it can have no pair.")
	say(t.Early, "Its %s is dated after this hop, and counts once its time has come.", t.Noun)
	if t.Expires != nil {
		say(t.Lapses, "It expires at %s, which is before this hop closes.", t.moment(*t.Expires))
		say(!t.Lapses, "It expires at %s, unless a new %s renews it.", t.moment(*t.Expires), t.Noun)
	}
	if t.Reserve != nil {
		say(*t.Reserve > 0, "Its reserve is %s: that is what it can expect by waiting for a later partner.", number(*t.Reserve))
	}
	if t.Price != nil {
		bar := "prices"
		if t.Reserve != nil {
			bar = "reserves and prices"
		}
		say(*t.Price != 0 || t.PricePairs != 0, "Its price is %s. A new pair has to gain more than the %s of its two ends.", price(t.PricePairs, *t.Price), bar)
		say(len(t.Candidates) == 0 && len(t.Partners) == 0, "There is nobody to pair it with.")
	}
	say(t.Candidates == nil && !t.Priced, "The algorithm %s has no prices, so it gives no reasons.", t.Algorithm)
	say(t.Candidates == nil && t.Priced, "The window has more than --keep edges and is folded, so there are no reasons.")
	return facts
}

func (t teller) asOf() string {
	side := ""
	if t.Side != "" && t.Noun != "ticket" {
		side = fmt.Sprintf("It is on the %s side. ", t.Side)
	}
	if t.Open {
		return fmt.Sprintf("%sThis is %s as of %s, if no more %ss come before the hop closes.", side, t.WindowID, t.moment(t.At), t.Noun)
	}
	return fmt.Sprintf("%sThis is %s as of %s.", side, t.WindowID, t.moment(t.At))
}

func (t teller) reason(c *window.Candidate) string {
	switch c.Reason {
	case window.OtherTaken:
		text := fmt.Sprintf("%s is taken by %s.", c.Vertex, t.list(c.Partners, false))
		if len(c.Partners) == 0 {
			text = c.Vertex + " has no room."
		}
		if c.Loss != nil {
			text += " " + t.loss(c, "would have")
		}
		return text
	case window.BetterPair:
		return fmt.Sprintf("%s has a better pair, with %s. %s", c.Vertex, t.list(c.Partners, true), t.loss(c, "would"))
	case window.WouldLose:
		if len(c.Partners) > 0 {
			return fmt.Sprintf("%s goes with %s. %s", c.Vertex, t.list(c.Partners, true), t.loss(c, "would"))
		}
		return t.loss(c, "would")
	case window.Tie:
		return "A matching with this pair is just as good, and the tie went the other way."
	case window.WithinGap:
		return "The best matching has this pair. The present one is a little worse, as --gap allows."
	case window.NextHop:
		return "As things stand, this pair is assigned when the hop closes."
	case window.BelowReserves:
		return fmt.Sprintf("It is below the reserves: it gains %s now, and the two can expect %s by waiting.", number(*c.Gain), number(*c.Reserves))
	case window.WhenIsFalse:
		return "This part of --when is false: " + c.When
	case window.RuleFails:
		return "The rule fails for this pair, or gives no usable number."
	case window.Barred:
		return "These two have been assigned to each other before, and are not paired again."
	case window.NoGain:
		if t.Minimizes {
			return "It costs as much as leaving the pair unmade, or more."
		}
	}
	return "Only a pair with a finite weight above 0 is made."
}

func (t teller) loss(c *window.Candidate, would string) string {
	lose, cost, counted := would+" lose", would+" cost", "in all"
	if t.ValuesWaits {
		counted = "in all, with the waits counted"
	}
	if t.Resists {
		counted = "in all, with the switch cost counted"
	}
	if would != "would" {
		lose = would + " lost"
	}
	if c.AtLeast {
		lose, cost = lose+" at least", cost+" at least"
	}
	switch {
	case c.AtLeast && c.LostPairs == 0 && *c.Loss == 0:
		return "No matching with this pair is better."
	case c.LostPairs > 0:
		return fmt.Sprintf("Making this pair %s %s in all.", lose, pairs(float64(c.LostPairs)))
	case *c.Loss == 0:
		return fmt.Sprintf("Making this pair %s nothing: it was a tie.", lose)
	case t.Minimizes:
		return fmt.Sprintf("Making this pair %s %s more %s.", cost, number(*c.Loss), counted)
	}
	return fmt.Sprintf("Making this pair %s %s %s.", lose, number(*c.Loss), counted)
}

func (t teller) list(partners []window.Partner, detailed bool) string {
	var told []string
	for _, p := range partners[:min(len(partners), partnersTold)] {
		var details []string
		if p.W != nil {
			details = append(details, t.worth(p.W))
		}
		if p.Assignment != "" {
			details = append(details, "assignment "+p.Assignment)
		}
		if detailed && details != nil {
			p.Vertex += " (" + strings.Join(details, ", ") + ")"
		}
		told = append(told, p.Vertex)
	}
	if more := len(partners) - partnersTold; more > 0 {
		told = append(told, fmt.Sprint(more, " more"))
	}
	if last := len(told) - 1; last > 0 {
		return strings.Join(told[:last], ", ") + " and " + told[last]
	}
	return strings.Join(told, "")
}

func (t teller) worth(w *float64) string {
	noun := "weight"
	if t.Minimizes {
		noun = "cost"
	}
	if w == nil {
		return "no " + noun
	}
	return noun + " " + number(*w)
}

func (t teller) moment(at int64) string {
	if !t.Timed {
		return "record " + strconv.FormatInt(at, 10)
	}
	return time.UnixMilli(at).UTC().Format("2006-01-02 15:04:05.999 UTC")
}

func (t teller) span(length int64) string {
	switch seconds := length / 1000; {
	case !t.Timed && length == 1:
		return "1 record"
	case !t.Timed:
		return fmt.Sprint(length, " records")
	case seconds < 60:
		return fmt.Sprint(float64(length/100)/10, " s")
	case seconds < 3600:
		return fmt.Sprintf("%d min %d s", seconds/60, seconds%60)
	default:
		return fmt.Sprintf("%d h %d min", seconds/3600, seconds/60%60)
	}
}

func price(inPairs, gain float64) string {
	switch {
	case inPairs == 0:
		return number(gain)
	case gain == 0:
		return pairs(inPairs)
	case gain < 0:
		return pairs(inPairs) + " less " + number(-gain)
	}
	return pairs(inPairs) + " plus " + number(gain)
}

func pairs(n float64) string {
	if n > 1 {
		return number(n) + " pairs"
	}
	return number(n) + " pair"
}

// number has six significant digits, and all those of a whole part that can be read at a glance.
func number(x float64) string {
	if size := math.Abs(x); size >= 1e5 && size < 1e12 {
		return strconv.FormatFloat(x, 'f', 0, 64)
	}
	return strconv.FormatFloat(x, 'g', 6, 64)
}
