package view

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"math/rand/v2"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
)

func pageGivesReasons(browser context.Context, t *testing.T) {
	s := newService(t, map[string]string{"window": "all", "hop": "4", "algorithm": "exact"})
	s.send(`{"u":"driver-210","v":"xia","w":5}`, `{"u":"driver-21","v":"xia","w":4}`, `{"u":"driver-211","v":"yan","w":3}`, `{"u":"driver-210","v":"yan","w":1}`)
	p := open(browser, t, s.board)
	p.awaitCount(".card", 2)
	p.enter("#search", "Driver 21")
	p.awaitText(".headline, .reasons .why", "waiting driver-21 is waiting. It has no partner.|xia has a better pair, with driver-210 (weight 5). Making this pair would lose 1 in all.")
	p.click(`#stories [data-vertex="xia"]`)
	p.awaitText(".headline", "xia is matched with driver-210 (weight 5).")
	p.enter("#search", "driv")
	p.awaitText("#stories .names button", "driver-21|driver-210|driver-211")
}

func pageSaysThatItMayNotReadTheState(browser context.Context, t *testing.T) {
	board := NewBoard(roomy)
	board.states = newStates("state", slog.New(slog.DiscardHandler), func(string) (savedWindow, error) {
		return savedWindow{}, errors.New("an ACL on the topic is missing")
	})
	board.Add(snapshotOf("oslo", 1, pair(1, "ann", "xia", 3)))
	p := open(browser, t, board)
	p.awaitText("#finder-note", "the state cannot be read: an ACL on the topic is missing.")
	p.click(`.card [data-vertex="ann"]`)
	p.awaitText("#state, #answer", "Live|ann is matched with xia (weight 3).")
}

func pageDrawsTicketsWithPlaces(browser context.Context, t *testing.T) {
	const markup = `<img src=x onerror=alert(1)>`
	s := newService(t, map[string]string{
		"window": "5m", "hop": "10s", "assign": "true", "sides": "cab," + markup, "minimize": "true",
		"rule": `distance(u["<i>"], u.lon, v["<i>"], v.lon)`, "when": `u.seats >= v.party and u.id != "</svg><script>"`,
	})
	rider := func(id string, ts int, lat, lon float64, party int) string {
		return fmt.Sprintf(`{"id":%q,"ts":%d,"side":%q,"<i>":%v,"lon":%v,"party":%d}`, id, ts, markup, lat, lon, party)
	}
	s.send(rider(markup, 1, 59.95, 10.70, 9), rider("ann", 2, 59.91, 10.75, 1), rider("bob", 3, 59.90, 10.80, 1),
		`{"id":"cab-1","ts":4,"side":"cab","<i>":59.92,"lon":10.74,"seats":4}`, `{"op":"tick","ts":12}`)
	p := open(browser, t, s.board)
	p.awaitText("#pool-note", "2 are waiting for the next hop. A larger mark has waited longer, up to 11.0 s.")
	p.awaitText("#pool-legend span", "waiting cab|waiting "+markup+"|new pair")
	p.awaitText("#pool text", "↑ <i>|lon →|"+markup[:24])
	p.awaitText(".headline, .reasons .why", markup+" is waiting, and has been for 11 s.|This part of --when is false: u.seats >= v.party")
	// The one who has waited longer is north-west of the other, and larger.
	p.awaitValue(`(([a, b]) => a[0] < b[0] && a[1] < b[1] && a[2] > b[2])(document.querySelector("#pool .tickets.side-v").getAttribute("d").slice(1).split("M").map(d => d.split(/[ a]/).map(Number)))`, "true")
	p.awaitValue(`document.querySelector("#pool .pairs").getAttribute("d").split("L").length - 1`, "1")

	p.do(chromedp.Focus(chromedp.CSS("#pool")), chromedp.KeyEvent(kb.ArrowRight+kb.ArrowRight))
	p.awaitText("#pool-note", "bob is at lon 10.8, <i> 59.9, and has waited 9.0 s.")
	p.press(kb.Enter)
	p.awaitText(".reasons .why", "cab-1 is taken by ann.")
	p.click(`#stories [data-vertex="cab-1"]`)
	p.awaitText(".headline", "cab-1 is taken. It is assigned to ann (assignment oslo:1:1).")
	p.awaitCount("img, script, i", 2)
	p.awaitValue("performance.getEntriesByType('resource').every(r => r.name.startsWith(location.origin))", "true")
}

func pageDrawsTicketsAlongANumber(browser context.Context, t *testing.T) {
	s := newService(t, map[string]string{"window": "1m", "hop": "2s", "rule": "50 - abs(u.rating - v.rating)"})
	for i, rating := range []float64{1200, 1500, 1510, 1900, 1e300} {
		s.send(fmt.Sprintf(`{"id":"p%d","ts":%d,"rating":%v}`, i, i, rating))
	}
	p := open(browser, t, s.board)
	p.awaitText("#pool-title, #pool-note", "Who waits, by rating|3 are waiting for the next hop. The longest wait is 4.0 s.")
	p.awaitText("#pool text", "↑ seconds waited|rating →")
	p.awaitValue("/.{0,80}(NaN|Infinity|∞|undefined)/.exec(document.body.innerHTML)", "null")
	p.click("#pool .found")
	p.awaitValue(`document.getElementById("search").value`, "p0")
}

func pageTellsWhyAPairOfTicketsEnded(browser context.Context, t *testing.T) {
	s := newService(t, map[string]string{"window": "6", "hop": "2", "rule": "50 - abs(u.rating - v.rating)"})
	// The first record has left the window when pair 1 ends, but both of that pair's tickets are still in it.
	for i, rating := range []int{100, 200, 300, 400, 1200, 1220, 1221, 500} {
		s.send(fmt.Sprintf(`{"id":"p%d","rating":%d}`, i, rating))
	}
	p := open(browser, t, s.board)
	p.awaitText(".card .fate", "takes over from weight 30|makes way for weight 49")
	p.awaitText(".card .title .name", "pair 2|pair 1")
	p.awaitText("#extent", "records 3 to 8")
	p.awaitText("#figures", "Matched pairs1with 6 tickets held in memory")
}

func pageShowsWhoIsHeldBack(browser context.Context, t *testing.T) {
	s := newService(t, map[string]string{"window": "20s", "hop": "2s", "assign": "true", "look-ahead": "1", "rule": "100 - abs(u.rating - v.rating)"})
	// Players of two ratings take turns, so each can soon have an equal.
	for i := range 22 {
		s.send(fmt.Sprintf(`{"id":"p%d","ts":%d,"rating":%d}`, i, 2*i, 50*(i%2)))
	}
	s.send(`{"id":"middle","ts":43,"rating":25}`)
	p := open(browser, t, s.board)
	p.awaitText(".reasons .why", "It is below the reserves: it gains")
	p.enter("#search", "p21")
	p.awaitText(".explanation", "Its reserve is")
}

func pageCopesWithACrowdOnAPhoneAndByKeyboard(browser context.Context, t *testing.T) {
	s := newService(t, map[string]string{
		"window": "10m", "hop": "2m", "assign": "true", "sides": "cab,rider", "minimize": "true", "rule": "hypot(u.x - v.x, u.y - v.y)",
	})
	random := rand.New(rand.NewPCG(1, 2))
	for i := range 100_050 {
		side := map[bool]string{true: "rider", false: "cab"}[i < 100_025]
		s.send(fmt.Sprintf(`{"id":"%s-%d","ts":%d,"side":%[1]q,"x":%[4]d,"y":%d}`, side, i, i/1000, random.IntN(20_000), int(random.NormFloat64()*3000)))
	}
	s.send(`{"op":"tick","ts":120}`)
	p := open(browser, t, s.board)
	p.reloadOnAPhone()
	p.awaitText("#pool-note", "100,000 are waiting")
	p.awaitValue("document.querySelectorAll('*').length < 1000 && document.documentElement.scrollWidth <= innerWidth", "true")
	p.awaitValue("performance.getEntriesByType('resource').every(r => r.decodedBodySize < 200_000)", "true")

	p.press(kb.Tab + kb.Enter + "rider-54321")
	p.awaitText(".headline, .reasons .why", "rider-54321 is waiting, and has been for 1 min 6 s.|cab-")
	p.awaitText("#pool .tag", "rider-54321")
	p.awaitValue(cutOff, "")
	p.press(kb.Tab + kb.Enter)
	p.awaitText(".headline", "is taken. It is assigned to rider-")
	p.awaitInSight(".headline")
}
