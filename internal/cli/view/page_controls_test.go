package view

import (
	"context"
	"fmt"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/slidematch/slidematch/event"
)

const noon = 1766318400000

// assignmentsOf makes a hop of two seconds, which leaves twelve riders waiting.
func assignmentsOf(id string, hop int64, edges ...event.MatchedEdge) *event.Snapshot {
	s := snapshotOf(id, noon/2000+hop, edges...)
	s.Assign, s.Start, s.End = true, new(noon+2000*hop-60_000), new(noon+2000*hop)
	for i := range s.Edges {
		s.Edges[i].Assignment = &event.Assignment{ID: fmt.Sprint(hop, i), UWaited: 1500, VWaited: 75_000}
	}
	s.Queues = []event.Queue{{Side: "u", Taken: 203}, {Side: "v", Waiting: 12, Longest: []event.Waiter{{Vertex: "rider-from-far-away-1234", Waited: 754_000}}}}
	return s
}

func pageKeepsItsChoicesInTheAddress(browser context.Context, t *testing.T) {
	board := NewBoard(roomy)
	for i, id := range []string{"bergen", "berlin", "oslo"} {
		board.Add(snapshotOf(id, 1, pairs(1, 30+i)...))
		board.Add(snapshotOf(id, 2, pairs(11, 130+i)...))
	}
	const shown = `[...["window-search", "window-order", "search"].map(id => document.getElementById(id).value),
		document.querySelector("#only :checked").value, [...document.querySelectorAll("#windows .name")].map(e => e.textContent).join("+"),
		[...new Set([...document.querySelectorAll(".card")].map(e => e.className))].join("+"),
		document.getElementById("window-id").textContent, document.querySelector("#card-pager span").textContent].join()`
	p := open(browser, t, board)
	p.awaitText("#window-id", "bergen")
	p.enter("#window-search", "ber")
	p.do(chromedp.Focus(chromedp.CSS("#window-order")), chromedp.KeyEvent("L"))
	p.awaitText("#windows .name", "berlin|bergen")
	p.click(`#windows [data-key="berlin"]`)
	p.enter("#search", "U")
	const unfiltered = "ber,largest,U,,berlin+bergen,card added,berlin,1–12 of 141"
	p.awaitValue(shown, unfiltered)
	p.click(`#only [value="kept"]`)
	const filtered, paged = "ber,largest,U,kept,berlin+bergen,card kept,berlin,1–12 of 21", "ber,largest,U,kept,berlin+bergen,card kept,berlin,13–21 of 21"
	p.awaitValue(shown, filtered)
	p.click("#card-pager button:last-child")
	p.awaitValue(shown, paged)

	address := p.evaluate("location.href")
	p.do(chromedp.Reload())
	p.awaitValue(shown, paged)
	for _, before := range []string{filtered, unfiltered} {
		p.evaluate("history.back()")
		p.awaitValue(shown, before)
	}
	p.do(chromedp.Navigate("about:blank"), chromedp.Navigate(address))
	p.awaitValue(shown, paged)
}

func pageSpeaksOfTheNameThatWasSought(browser context.Context, t *testing.T) {
	board, edges := NewBoard(roomy), pairs(1, 10)
	for i := range edges {
		edges[i].U = fmt.Sprint("driver-21", i)
	}
	board.Add(snapshotOf("a", 1, edges...))
	board.Add(assignmentsOf("b", 1, edges...))
	p := open(browser, t, board)
	p.awaitCount(".card", 10)
	p.enter("#search", "driver-21")
	p.awaitText("#answer", "Nobody named driver-21 has a partner in this snapshot.")
	p.awaitText("#cards-note", "10 edges of others, whose names contain driver-21.")
	p.click(`#windows [data-key="b"]`)
	p.awaitText("#answer", "Nobody named driver-21 is among the latest assignments")
	p.awaitText("#assignments-note", "Only those of others, whose names contain driver-21.")
}

func pageFindsNamesAsPeopleTypeThem(browser context.Context, t *testing.T) {
	board := NewBoard(roomy)
	for _, id := range []string{"new-york", "são-paulo", "oslo"} {
		board.Add(snapshotOf(id, 1, pair(1, "José_Núñez", "rider-7", 3), pair(2, "ann", "rider-70", 2)))
	}
	p := open(browser, t, board)
	p.awaitCount("#windows a", 3)
	for _, search := range [][2]string{{"sao", "são-paulo"}, {"new york", "new-york"}, {" oslo ", "oslo"}} {
		p.enter("#window-search", search[0])
		p.awaitValue(`[...document.querySelectorAll("#windows .name")].map(e => e.textContent)`, search[1])
	}
	for _, search := range [][2]string{{" rider-7 ", "rider-7 is matched with José_Núñez"}, {"jose nunez", "José_Núñez is matched with rider-7"}} {
		p.enter("#search", search[0])
		p.awaitText("#answer", search[1])
	}
}

func pageShowsItsSearchToAnotherServer(browser context.Context, t *testing.T) {
	standing, assigning := NewBoard(roomy), NewBoard(roomy)
	standing.Add(snapshotOf("oslo", 1, pair(1, "ann", "xia", 3)))
	assigning.Add(assignmentsOf("oslo", 1, pairs(1, 3)...))
	p := open(browser, t, standing)
	p.click(`.card [data-vertex="ann"]`)
	p.awaitText("#answer", "ann is matched")
	p.server.stop()
	serveAt(t, p.server.Addr().String(), assigning)

	p.awaitText("#assignments-note", "None of the latest assignments has a name that contains ann.")
	p.awaitValue(`(e => e.checkVisibility() && e.value)(document.getElementById("search"))`, "ann")
	p.click("#dispatch .clear")
	p.awaitCount("#assignments tr", 3)
}

func pageStaysOnThePausedSnapshot(browser context.Context, t *testing.T) {
	s := newService(t, map[string]string{"window": "all", "hop": "2", "algorithm": "exact"})
	s.send(`{"u":"ann","v":"xia","w":3}`, `{"u":"bob","v":"xia","w":1}`)
	p := open(browser, t, s.board)
	p.awaitCount(".card", 1)
	p.click("#pause")
	p.enter("#search", "bob")
	p.awaitText("#stories", "bob is waiting")

	s.send(`{"u":"ann","v":"yan","w":9}`, `{"u":"cat","v":"zoe","w":1}`)
	p.click(`#stories [data-vertex="xia"]`)
	p.awaitText("#stories", "xia is matched with ann")
	p.awaitText("#cards-note", "The edges of xia")
	p.awaitText("#state, #windows small, #extent, .card .side", "Paused|1 matched edge|snapshot 1 · edges 1 to 2 · algorithm exact|ann|xia")
	p.click("#pause")
	p.awaitText("#stories", "xia is matched with bob")
	p.awaitText("#state, #windows small, #extent", "Live|3 matched edges|snapshot 2")
}

func pageKeepsTheFocusInALiveList(browser context.Context, t *testing.T) {
	const focused = "document.activeElement.textContent"
	board := NewBoard(roomy)
	board.Add(snapshotOf("oslo", 1, pairs(1, 5)...))
	p := open(browser, t, board)
	p.awaitCount(".card", 5)
	p.do(chromedp.Focus(chromedp.CSS("#only input")))
	p.press(kb.Tab + kb.Tab + kb.Tab)
	p.awaitValue(focused, "u4")

	board.Add(snapshotOf("oslo", 2, pairs(100, 20)...))
	p.awaitText("#extent", "snapshot 2")
	p.awaitValue(focused, "u4")
	p.press(kb.Tab + kb.Tab)
	p.awaitValue(focused, "u3")
	p.do(chromedp.Focus(chromedp.CSS("#search")))
	p.awaitText(".card button", "u119|v119")
}

// cutOff lists the visible texts that do not fit their boxes.
const cutOff = `[...document.querySelectorAll("main :is(td, th, button, span, dd)")].filter(e => e.checkVisibility() && e.clientWidth > 0 && e.scrollWidth > e.clientWidth).map(e => e.textContent)`

func (p *tab) reloadOnAPhone() {
	p.t.Helper()
	p.do(chromedp.EmulateViewport(360, 640), chromedp.Reload())
}

func pageFitsAPhone(browser context.Context, t *testing.T) {
	board := NewBoard(roomy)
	board.Add(assignmentsOf("oslo", 1, pair(1, "driver-1234", "rider-123456", 12345), pair(2, "d-1", "0b1e6a52-7c1d-4f0e-9a3b-5d2c8e7f6a41", 1)))
	p := open(browser, t, board)
	p.reloadOnAPhone()
	p.awaitText("#assignments td", "12:00:02|driver-1234|1.5 s|rider-123456|1 min 15 s|12,345")
	p.awaitValue(cutOff, "")
	p.awaitValue("document.documentElement.scrollWidth <= innerWidth", "true")
	p.awaitInSight(".figure")
}

func pageShowsTroubleWhereverItIsScrolledTo(browser context.Context, t *testing.T) {
	p := open(browser, t, largeBoard())
	p.reloadOnAPhone()
	p.awaitCount(".card", cardsOnPage)
	p.click("#pause")
	p.evaluate("scrollTo(0, document.body.scrollHeight)")
	p.awaitValue("scrollY > 1000", "true")

	p.server.frozen.Lock()
	func() {
		defer p.server.frozen.Unlock()
		p.awaitText("#state, #problem", "Trouble|The viewer does not answer (signal timed out)")
		p.awaitInSight("#problem")
	}()
	p.awaitText("#state", "Paused")
	p.server.stop()
	p.awaitText("#state, #problem", "Trouble|The viewer does not answer")
	p.awaitInSight("#problem")
}

func pageExplainsItsFigures(browser context.Context, t *testing.T) {
	board := NewBoard(roomy)
	board.Add(assignmentsOf("a", 1, pairs(1, 4)...))
	board.Add(assignmentsOf("a", 2, pairs(5, 1)...))
	for number, w := range []float64{2_469_010, 2_469_080} {
		s := snapshotOf("b", int64(number), pair(1, "ann", "xia", w))
		s.UpperBound = nil
		board.Add(s)
	}
	p := open(browser, t, board)
	p.awaitText("#extent", "window from 2025-12-21 11:59:04 to 12:00:04 UTC")
	p.awaitValue(`document.body.innerText.includes("883,159")`, "false")
	p.awaitText(".remark", "203 more have a partner")
	p.awaitText("#pulse-note", "At 12:00:04: 1 pair assigned, and 12 v vertices and 0 u vertices left waiting.")
	p.do(chromedp.Focus(chromedp.CSS("#pulse")), chromedp.KeyEvent(kb.ArrowLeft))
	p.awaitText("#pulse-note", "At 12:00:02: 4 pairs assigned")

	// A snapshot that comes between the page's two questions must not set the list and the header apart.
	p.evaluate(`void (window.fetch = (fetch => async (...request) => {
		const response = await fetch(...request);
		if (!request[0].startsWith("api/windows")) return response;
		return window.older ??= Object.assign(response, {json: (body => () => body)(response.json())});
	})(window.fetch))`)
	p.awaitValue("window.older !== undefined", "true")
	board.Add(assignmentsOf("a", 3, pairs(6, 7)...))
	p.awaitText("#windows li:first-child small, .figure", "7 just assigned · 12 waiting|7 pairs")

	p.click(`#windows [data-key="b"]`)
	p.awaitText("#history .level", "2,469,000|2,469,020|2,469,040|2,469,060|2,469,080")
}
