package compare

import (
	"bytes"
	"fmt"
	"html"
	"math"
	"slices"
	"strings"
)

const (
	plotWidth, plotHeight              = 720.0, 380.0
	plotLeft, plotRight                = 56.0, 680.0
	plotTop, plotBottom                = 64.0, 328.0
	aheadColour, batchColour, greyText = "#c23a4b", "#3551d1", "#414a5e"
)

// chart places outcomes by their mean wait, and by their value as a share of the best.
type chart struct {
	svg               bytes.Buffer
	best              float64
	longest, lowShare float64
}

// drawPlot takes greedy batches first. It leaves out the outcomes that have no pair.
func drawPlot(best float64, batches, curve []*outcome) []byte {
	c := &chart{best: best, longest: 0.001, lowShare: 0.9}
	for _, o := range withPairs(slices.Concat(batches, curve)) {
		c.longest, c.lowShare = max(c.longest, mean(o.waits)), min(c.lowShare, math.Floor(10*shareOf(o.value, best)-0.2)/10)
	}
	fmt.Fprintf(&c.svg, `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 %g %g" font-family="sans-serif" font-size="13" role="img">`+"\n", plotWidth, plotHeight)
	c.svg.WriteString("<title>Quality against wait</title>\n" + `<rect width="100%" height="100%" fill="white"/>` + "\n")
	c.axes()
	lastWord := func(o *outcome) string { return o.name[strings.LastIndex(o.name, " ")+1:] }
	c.series(batches[1:], batchColour, 16, 14, lastWord)
	c.series(curve, aheadColour, -6, -10, func(o *outcome) string { return o.name })
	c.series(batches[:1], greyText, 0, 0, func(*outcome) string { return "" })
	c.text(plotLeft, 22, "start", "black", "Value of the pairs, as a share of the best in hindsight")
	c.text(plotLeft, 42, "start", aheadColour, "● look-ahead, by wait cost")
	c.text(plotLeft+200, 42, "start", batchColour, "● optimal batches, by hop")
	c.text(plotLeft+400, 42, "start", greyText, "● "+batches[0].name)
	c.svg.WriteString("</svg>\n")
	return c.svg.Bytes()
}

func withPairs(outcomes []*outcome) []*outcome {
	return slices.DeleteFunc(slices.Clone(outcomes), func(o *outcome) bool { return o.pairs == 0 })
}

func (c *chart) axes() {
	step := math.Pow10(int(math.Floor(math.Log10(c.longest / 8))))
	for _, factor := range [...]float64{2, 2.5, 2} {
		if c.longest/step > 8 {
			step *= factor
		}
	}
	steps := math.Ceil(c.longest / step)
	c.longest, c.lowShare = steps*step, max(c.lowShare, 0)
	for i := range int(steps) + 1 {
		x := c.x(float64(i) * step)
		fmt.Fprintf(&c.svg, `<path stroke="#e6e9f0" d="M%.0f %gV%g"/>`+"\n", x, plotTop, plotBottom)
		c.text(x, plotBottom+18, "middle", greyText, fmt.Sprintf("%.6g", float64(i)*step))
	}
	for tenths := int(math.Round(10 * c.lowShare)); tenths <= 10; tenths++ {
		y := c.y(float64(tenths) / 10)
		fmt.Fprintf(&c.svg, `<path stroke="#e6e9f0" d="M%g %.0fH%g"/>`+"\n", plotLeft, y, plotRight)
		c.text(plotLeft-8, y+4, "end", greyText, fmt.Sprint(10*tenths, "%"))
	}
	c.text((plotLeft+plotRight)/2, plotBottom+40, "middle", "black", "Mean wait of a matched ticket, in seconds")
}

func (c *chart) x(wait float64) float64 { return plotLeft + (plotRight-plotLeft)*wait/c.longest }

func (c *chart) y(share float64) float64 {
	return plotBottom - (plotBottom-plotTop)*(share-c.lowShare)/(1-c.lowShare)
}

func (c *chart) text(x, y float64, anchor, colour, content string) {
	if content != "" {
		fmt.Fprintf(&c.svg, `<text x="%.0f" y="%.0f" text-anchor="%s" fill="%s">%s</text>`+"\n", x, y, anchor, colour, html.EscapeString(content))
	}
}

// series puts each label so far to the right of its point, and below it.
func (c *chart) series(outcomes []*outcome, colour string, right, below float64, label func(*outcome) string) {
	var points []string
	for _, o := range withPairs(outcomes) {
		x, y := c.x(mean(o.waits)), c.y(shareOf(o.value, c.best))
		points = append(points, fmt.Sprintf("%.1f,%.1f", x, y))
		fmt.Fprintf(&c.svg, `<circle cx="%.1f" cy="%.1f" r="4.5" fill="%s"/>`+"\n", x, y, colour)
		c.text(x+right, y+below, "middle", colour, label(o))
	}
	fmt.Fprintf(&c.svg, `<polyline fill="none" stroke="%s" stroke-width="2" points="%s"/>`+"\n", colour, strings.Join(points, " "))
}
