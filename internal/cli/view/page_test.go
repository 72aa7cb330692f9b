package view

import (
	"context"
	"fmt"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/slidematch/slidematch/event"
	"github.com/slidematch/slidematch/internal/testkit/testtool"
)

func TestPage(t *testing.T) {
	testtool.Long(t)
	browser := startBrowser(t)
	for name, test := range map[string]func(context.Context, *testing.T){
		"follows":    pageFollowsChanges,
		"names":      pageTreatsNamesAsText,
		"kinds":      pageShowsEveryKindOfSnapshot,
		"prices":     pageShowsCostsAndPrices,
		"dispatch":   pageShowsAssignmentsAndWaits,
		"extremes":   pageDrawsExtremeNumbers,
		"narrow":     pageDrawsAtAnyWidth,
		"large":      pageCopesWithSize,
		"small-room": pageSaysWhatWasLetGo,
		"address":    pageKeepsItsChoicesInTheAddress,
		"whole-name": pageSpeaksOfTheNameThatWasSought,
		"spelling":   pageFindsNamesAsPeopleTypeThem,
		"restart":    pageShowsItsSearchToAnotherServer,
		"pause":      pageStaysOnThePausedSnapshot,
		"focus":      pageKeepsTheFocusInALiveList,
		"phone":      pageFitsAPhone,
		"outage":     pageShowsTroubleWhereverItIsScrolledTo,
		"figures":    pageExplainsItsFigures,
		"reasons":    pageGivesReasons,
		"no-state":   pageSaysThatItMayNotReadTheState,
		"map":        pageDrawsTicketsWithPlaces,
		"ratings":    pageDrawsTicketsAlongANumber,
		"standing":   pageTellsWhyAPairOfTicketsEnded,
		"reserves":   pageShowsWhoIsHeldBack,
		"crowd":      pageCopesWithACrowdOnAPhoneAndByKeyboard,
	} {
		t.Run(name, func(t *testing.T) { test(browser, t) })
	}
}

func pageFollowsChanges(browser context.Context, t *testing.T) {
	board := NewBoard(roomy)
	p := open(browser, t, board)
	p.awaitText("#waiting", "No snapshot has come on the topic matchings")

	board.Add(snapshotOf("oslo", 1, pair(1, "ann", "xia", 3), pair(2, "bob", "yan", 5), pair(3, "cat", "zoe", 4)))
	board.Add(snapshotOf("oslo", 2, pair(2, "bob", "yan", 5), pair(7, "cat", "wim", 7)))
	p.awaitText("#extent", "snapshot 2 · edges 2 to 7")
	p.awaitText(".figure", "≥ 80.00%|12|15|2")
	p.awaitText("#only span", "1|1|2")
	p.awaitText(".card .fate", "takes over from weight 4|unchanged|makes way for weight 7|slid out of the window")

	p.do(chromedp.Focus(chromedp.CSS("#history")), chromedp.KeyEvent(kb.ArrowLeft))
	p.awaitText("#history-note", "At snapshot 1 the optimum lies between 12 and 15")

	p.click(`.card.added [data-vertex="zoe"]`)
	p.awaitText("#answer", "zoe has no partner now.")
	p.enter("#search", "cat")
	p.awaitText("#answer", "cat is matched with wim (weight 7).")
	p.awaitCount("#strip .found", 1)
	p.click(`#only [value="removed"]`)
	p.awaitCount(".card", 1)

	offer := func(seq int64, w float64) event.MatchedEdge {
		return event.MatchedEdge{U: "cat", V: "wim", W: w, Seq: seq, ID: "offer"}
	}
	repriced := snapshotOf("oslo", 4, offer(9, 6))
	repriced.Withdrawn = []int64{2, 8}
	board.Add(snapshotOf("oslo", 3, pair(2, "bob", "yan", 5), offer(8, 7)))
	board.Add(repriced)
	p.enter("#search", "a")
	p.awaitText(".card .fate", "replaced by a newer record|withdrawn")

	p.click("#pause")
	p.awaitText("#state", "Paused")
	p.click("#pause")
	p.server.stop()
	p.awaitText("#problem", "The viewer does not answer")
}

func pageTreatsNamesAsText(browser context.Context, t *testing.T) {
	const markup = `"><img src=x onerror="document.title='ran'"></svg><script>document.title='ran'</script>&amp;#?%`
	edge := pair(1, markup, "a\u202eb\x1b[2J", 2)
	edge.ID, edge.Tags = markup, []string{markup}
	snapshot := snapshotOf(markup, 1, edge, pair(2, strings.Repeat("long", 250), "", 1))
	snapshot.Algorithm = markup
	board := NewBoard(roomy)
	board.Add(snapshotOf("!first", 1))
	board.Add(snapshot)

	p := open(browser, t, board)
	p.awaitText("#window-id", "!first")
	p.click("#windows li:last-child a")
	for _, selector := range []string{"#windows .name", "#window-id", "#extent", ".card .title", ".card .fate", ".card button"} {
		p.awaitText(selector, markup)
	}
	p.awaitText(".card button", "(empty)")

	p.do(chromedp.EmulateViewport(320, 700))
	p.awaitValue("document.documentElement.scrollWidth <= innerWidth", "true")
	p.click(".card button")
	p.awaitText("#answer", markup+` is matched with a\u202eb\u001b[2J (weight 2).`)
	p.awaitValue("document.documentElement.scrollWidth <= innerWidth", "true")

	p.awaitCount("img, script", 2) // the icon, and the page's own script
	p.awaitValue("document.title", markup+" · slidematch")
	p.awaitValue("performance.getEntriesByType('resource').every(r => r.name.startsWith(location.origin))", "true")
}

func pageShowsEveryKindOfSnapshot(browser context.Context, t *testing.T) {
	board := NewBoard(roomy)
	for minute, edges := range [][]event.MatchedEdge{
		{pair(1, "bea", "van", 2)},
		{
			{Vertices: []string{"van", "ada", "bea"}, W: 9, Seq: 2},
			pair(3, "van", "cy", 4),
			{Vertices: strings.Split("abcdefghijkl", ""), W: 1, Seq: 4},
		},
	} {
		s := snapshotOf("pool", int64(minute), edges...)
		s.Start, s.End = new(noon+int64(minute)*60_000), new(noon+int64(minute+15)*60_000)
		s.UpperBound, s.Guarantee, s.Value, s.Early = nil, new(4.0), new(6.5), minute == 1
		board.Add(s)
	}
	p := open(browser, t, board)
	p.awaitText("#extent", "window from 2025-12-21 12:01:00 to 12:16:00 UTC")
	p.awaitText("#early", "early")
	p.awaitText(".figure", "≥ 25.00%|6.5|none|3")
	p.awaitText("#windows a", "no bound")
	p.awaitText("#history-note", "(early) the value is 6.5.")
	p.awaitText(".card .side", "3 more")
	p.enter("#search", "van")
	p.awaitText("#answer", "van is matched with ada and bea (weight 9); cy (weight 4).")
}

func pageShowsCostsAndPrices(browser context.Context, t *testing.T) {
	board := NewBoard(roomy)
	offers := snapshotOf("a", 1, pair(1, "7", "ann", 5), pair(2, "bob", "7", 4))
	offers.Prices = []event.Price{{Vertex: "7", Side: "u", Price: 3.2}, {Vertex: "7", Side: "v", Price: 4}, {Vertex: "cy", Side: "u", Price: 1}}
	costs := snapshotOf("b", 1, pair(1, "cab", "dee", -2), pair(2, "van", "eve", 0))
	costs.Goal, costs.UpperBound, costs.Guarantee = event.Minimize, nil, nil
	costs.Prices = []event.Price{{Vertex: "dee", Pairs: 1, Price: -212}}
	board.Add(offers)
	board.Add(costs)

	p := open(browser, t, board)
	p.awaitText("#window-id", "a")
	for search, want := range map[string]string{
		"7":   "Its price is 3.2 on the u side and 4 on the v side. A new offer is worth its weight,",
		"bob": "bob is matched with 7 (weight 4). Its price is 0.",
		"cy":  "cy has no partner now. Its price is 1.",
	} {
		p.enter("#search", search)
		p.awaitText("#answer", want)
	}
	p.click(`#windows [data-key="b"]`)
	p.awaitText(".figure", "100%|-2|Most pairs|2")
	p.awaitText("#history-note", "the cost is -2.")
	p.enter("#search", "dee")
	p.awaitText("#answer", "dee is matched with cab (cost -2). Its price is 1 pair less 212. A new offer is worth 1 pair less its cost,")
}

func pageDrawsExtremeNumbers(browser context.Context, t *testing.T) {
	board := NewBoard(roomy)
	for id, weights := range [][]float64{{}, {1, 1, 1}, {5e-324}, {1e-300, 1, 2, 1e300}, {1e308}, {1e-9, 2e-9}} {
		edges := pairs(1, len(weights))
		for i, w := range weights {
			edges[i].W = w
		}
		board.Add(snapshotOf(fmt.Sprint("id", id), 1, edges...))
		board.Add(snapshotOf(fmt.Sprint("id", id), 2, edges...))
	}
	p := open(browser, t, board)
	for id := range 6 {
		p.click(fmt.Sprintf(`#windows [data-key="id%d"]`, id))
		p.awaitText("#window-id", fmt.Sprint("id", id))
		p.awaitValue("/.{0,80}(NaN|Infinity|∞|undefined)/.exec(document.body.innerHTML)", "null")
	}
}

func pageDrawsAtAnyWidth(browser context.Context, t *testing.T) {
	board := NewBoard(roomy)
	board.Add(snapshotOf("a", 1, pair(1, "ann", "xia", 3)))
	optimal := snapshotOf("a", 2, pair(7, "cat", "wim", 15.4))
	optimal.UpperBound = new(15.400003448627546)
	board.Add(optimal)
	p := open(browser, t, board)
	p.awaitText(".figure", "100%|15.4")
	p.awaitText("#history-note", "(100%)")
	p.awaitCount("#strip rect", 2)

	p.evaluate(`document.querySelectorAll("#history, #strip").forEach(plot => plot.style.width = "20px")`)
	p.awaitCount("#strip rect", 0)
	p.evaluate(`document.querySelectorAll("#history, #strip").forEach(plot => plot.style.width = "")`)
	p.awaitCount("#strip rect", 2)
}

func pageCopesWithSize(browser context.Context, t *testing.T) {
	p := open(browser, t, largeBoard())
	p.awaitText("#known", "10,000")
	p.awaitText("#only span", "90,000|10,000|10,000")
	p.awaitValue("document.querySelectorAll('*').length < 1000", "true")

	p.click("#card-pager button:last-child")
	p.awaitText("#card-pager", "13–24 of 110,000")
	p.enter("#search", "v54321")
	p.awaitText("#answer", "v54321 is matched with u54321")

	p.click("#window-pager button:last-child")
	p.awaitText("#window-pager", "41–80 of 10,000")
	p.enter("#window-search", "T-777")
	p.awaitCount("#windows a", 10)
}

func pageSaysWhatWasLetGo(browser context.Context, t *testing.T) {
	board := NewBoard(100_000)
	board.Add(snapshotOf("a", 1, pairs(1, 1000)...))
	board.Add(snapshotOf("b", 1, pairs(1, 1000)...))
	p := open(browser, t, board)
	p.awaitText("#cards-note", "evicted to save memory")
	p.awaitText(".figure", "|1,000")

	board.Add(snapshotOf("a", 2, pairs(1, 3)...))
	p.awaitCount(".card", 3)
}

func pageShowsAssignmentsAndWaits(browser context.Context, t *testing.T) {
	const markup = `<img src=x onerror="document.title='ran'">`
	board := NewBoard(roomy)
	add := func(number int64, edges ...event.MatchedEdge) {
		s := snapshotOf("oslo", number, edges...)
		s.Assign, s.Start, s.End = true, new(noon+2000*number-60_000), new(noon+2000*number)
		for i := range s.Edges {
			s.Edges[i].Assignment = &event.Assignment{ID: fmt.Sprint(number, i), UWaited: 1500, VWaited: 75_000}
		}
		s.Queues = []event.Queue{{Side: "u", Taken: 3}, {Side: "v", Waiting: 12, Longest: []event.Waiter{{Vertex: markup, Waited: 9000}}}}
		board.Add(s)
	}
	add(1, pairs(1, 20)...)
	add(3, pair(30, markup, "xia", 4))
	p := open(browser, t, board)
	p.awaitText(".figure", "1 pair|12|0|≥ 80.00%")
	p.awaitText("#assignments .added td", "12:00:06|"+markup+"|1.5 s|xia|1 min 15 s|4")
	p.awaitText(".queue li button, .queue li span, .queue .note", markup+"|9.0 s|and 11 more|Nobody is waiting.")
	p.awaitText("#windows small", "1 just assigned · 12 waiting")
	p.awaitCount("#pulse .bar", 2)
	p.click("#assignment-pager button:last-child")
	p.awaitCount("#assignments tr", 21-assignmentsOnPage)
	p.enter("#search", "u2")
	p.awaitCount("#assignments tr", 1)
	p.do(chromedp.EmulateViewport(320, 700))
	p.awaitValue("document.documentElement.scrollWidth <= innerWidth", "true")
	p.awaitCount("img, script", 2)
}
