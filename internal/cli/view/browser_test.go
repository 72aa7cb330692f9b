package view

import (
	"context"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"github.com/slidematch/slidematch/internal/testkit/testtool"
)

var screenshots = flag.String("screenshots", "", "folder for pictures of the page at the end of each browser test")

const patience = 2 * time.Minute

func startBrowser(t *testing.T) context.Context {
	t.Helper()
	options := append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath(testtool.Path(t, "chromium")),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"),
		chromedp.Flag("no-proxy-server", true),
		chromedp.WSURLReadTimeout(patience))
	allocator, release := chromedp.NewExecAllocator(t.Context(), options...)
	t.Cleanup(release)
	browser, closeBrowser := chromedp.NewContext(allocator)
	t.Cleanup(closeBrowser)
	if err := chromedp.Do(browser); err != nil {
		t.Fatalf("starting Chromium: %v", err)
	}
	return browser
}

// tab is the page, open on a server of its own.
type tab struct {
	t      *testing.T
	ctx    context.Context
	server *testServer
}

// open fails the test if the page throws, or breaks its content policy.
func open(browser context.Context, t *testing.T, board *Board) *tab {
	t.Helper()
	server := serveAt(t, "127.0.0.1:0", board)
	ctx, closeTab := chromedp.NewContext(browser)
	messages := chromedp.Console(ctx)
	var listening sync.WaitGroup
	listening.Go(func() {
		for message, err := range messages {
			if err != nil {
				return
			}
			if !strings.Contains(message.Text, "net::ERR_CONNECTION") && !strings.Contains(message.Text, "net::ERR_EMPTY_RESPONSE") {
				t.Errorf("console: %s", message.Text)
			}
		}
	})
	ctx, cancel := context.WithTimeout(ctx, patience)
	p := &tab{t: t, ctx: ctx, server: server}
	t.Cleanup(func() {
		p.photograph()
		cancel()
		closeTab()
		listening.Wait()
	})
	p.do(chromedp.EmulateViewport(1280, 900), chromedp.Navigate(URL(server)))
	return p
}

func (p *tab) do(actions ...chromedp.Action[chromedp.Void]) {
	p.t.Helper()
	if err := chromedp.Do(p.ctx, actions...); err != nil {
		p.t.Fatal(err)
	}
}

func (p *tab) click(selector string) {
	p.t.Helper()
	p.do(chromedp.Click(chromedp.CSS(selector)))
}

// enter types text in place of what a field holds.
func (p *tab) enter(selector, text string) {
	p.t.Helper()
	p.evaluate(fmt.Sprintf("document.querySelector(%q).select()", selector))
	p.do(chromedp.Focus(chromedp.CSS(selector)), chromedp.KeyEvent(text))
}

func (p *tab) evaluate(expression string) string {
	p.t.Helper()
	result, err := chromedp.Run(p.ctx, chromedp.Evaluate[string]("String("+expression+")"))
	if err != nil {
		p.t.Fatalf("%s: %v", expression, err)
	}
	return result
}

// await waits until the value of a JavaScript expression is as wanted.
func (p *tab) await(expression, want string, fits func(got, want string) bool) {
	p.t.Helper()
	deadline := time.Now().Add(patience / 2)
	for got := p.evaluate(expression); !fits(got, want); got = p.evaluate(expression) {
		if time.Now().After(deadline) {
			p.t.Fatalf("%s is %q, want %q", expression, got, want)
		}
		<-time.After(20 * time.Millisecond)
	}
}

func (p *tab) awaitValue(expression, want string) {
	p.t.Helper()
	p.await(expression, want, func(got, want string) bool { return got == want })
}

// awaitText waits until a visible element contains text.
func (p *tab) awaitText(selector, text string) {
	p.t.Helper()
	p.await(fmt.Sprintf("[...document.querySelectorAll(%q)].filter(e => e.checkVisibility()).map(e => e.textContent).join('|')", selector),
		text, strings.Contains)
}

func (p *tab) awaitCount(selector string, count int) {
	p.t.Helper()
	p.awaitValue(fmt.Sprintf("document.querySelectorAll(%q).length", selector), fmt.Sprint(count))
}

func (p *tab) press(keys string) {
	p.t.Helper()
	p.do(chromedp.KeyEvent(keys))
}

// awaitInSight waits until an element lies within the browser's window.
func (p *tab) awaitInSight(selector string) {
	p.t.Helper()
	p.awaitValue(fmt.Sprintf("(e => e.checkVisibility() && (r => r.top >= 0 && r.bottom <= innerHeight)(e.getBoundingClientRect()))(document.querySelector(%q))", selector), "true")
}

func (p *tab) photograph() {
	if *screenshots == "" {
		return
	}
	picture, err := chromedp.Run(p.ctx, chromedp.FullScreenshot(100))
	if err == nil {
		err = os.WriteFile(filepath.Join(*screenshots, filepath.Base(p.t.Name())+".png"), picture, 0o644)
	}
	if err != nil {
		p.t.Error(err)
	}
}
