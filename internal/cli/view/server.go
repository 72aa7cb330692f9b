package view

import (
	"cmp"
	"context"
	"crypto/rand"
	"embed"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"net"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"
)

//go:embed page/static
var embedded embed.FS

// Trusted types make the browser refuse any text that a script offers as markup.
const contentPolicy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
	"base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'; trusted-types 'none'"

// About tells the page what it is showing.
type About struct {
	Topic string `json:"topic"`
	// Story says what the edges stand for. It may be empty.
	Story string `json:"story"`
	// Sides, unless nil, says in the plural what the vertices u and v of assignments stand for.
	Sides []string `json:"sides,omitempty"`
}

// heartbeat is the answer that tells a page that its server is there.
type heartbeat struct {
	About
	// Instance tells this server from one that had the address before.
	Instance string `json:"instance"`
	Problem  string `json:"problem"`
}

// Serve serves the page until ctx ends, and closes the listener.
func Serve(ctx context.Context, listener net.Listener, board *Board, about About) error {
	handler := newHandler(board, about)
	if IsLoopback(listener) {
		handler = onlyLocalHosts(handler)
	}
	server := &http.Server{
		Handler:           handler,
		ReadHeaderTimeout: 10 * time.Second,
		WriteTimeout:      time.Minute,
		IdleTimeout:       time.Minute,
	}
	// No request changes anything, so none is worth waiting for.
	defer context.AfterFunc(ctx, func() { _ = server.Close() })()
	if err := server.Serve(listener); !errors.Is(err, http.ErrServerClosed) {
		return fmt.Errorf("serving the page on %s: %w", listener.Addr(), err)
	}
	return nil
}

// IsLoopback reports whether only this machine can reach the listener.
func IsLoopback(listener net.Listener) bool {
	address, ok := listener.Addr().(*net.TCPAddr)
	return ok && address.IP.IsLoopback()
}

// URL returns the address at which a browser on this machine finds the page.
func URL(listener net.Listener) string {
	if address, ok := listener.Addr().(*net.TCPAddr); ok && address.IP.IsUnspecified() {
		return fmt.Sprintf("http://localhost:%d/", address.Port)
	}
	return fmt.Sprintf("http://%s/", listener.Addr())
}

// onlyLocalHosts keeps out a site that has pointed its own name at loopback.
// Any port passes, so that tunnels work.
func onlyLocalHosts(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		host := (&url.URL{Host: r.Host}).Hostname()
		if !strings.EqualFold(host, "localhost") && !net.ParseIP(host).IsLoopback() {
			http.Error(w, "This page listens on loopback, and answers only to localhost or a loopback address. "+
				"To serve other names, give --view-addr another address.", http.StatusForbidden)
			return
		}
		next.ServeHTTP(w, r)
	})
}

func newHandler(board *Board, about About) http.Handler {
	static, err := fs.Sub(embedded, "page/static")
	if err != nil {
		panic(err) // the path is part of the program
	}
	mux, instance := http.NewServeMux(), rand.Text()
	mux.Handle("GET /", http.FileServerFS(static))
	mux.HandleFunc("GET /api/about", func(w http.ResponseWriter, _ *http.Request) {
		reply(w, heartbeat{About: about, Instance: instance, Problem: board.reported()})
	})
	mux.HandleFunc("GET /api/windows", board.serveListing)
	mux.HandleFunc("GET /api/window", board.serveDetail)
	mux.HandleFunc("GET /api/state", board.serveState)
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Security-Policy", contentPolicy)
		w.Header().Set("X-Content-Type-Options", "nosniff")
		w.Header().Set("Cross-Origin-Resource-Policy", "same-origin")
		w.Header().Set("Referrer-Policy", "no-referrer")
		w.Header().Set("Cache-Control", "no-store")
		mux.ServeHTTP(w, r)
	})
}

func (b *Board) serveListing(w http.ResponseWriter, r *http.Request) {
	query := r.URL.Query()
	order, known := rowOrders[cmp.Or(query.Get("order"), "name")]
	if !known {
		http.Error(w, "order must be name, recent, largest or weakest", http.StatusBadRequest)
		return
	}
	if offset, ok := readOffset(w, query); ok {
		reply(w, b.list(query.Get("search"), order, offset))
	}
}

func (b *Board) serveDetail(w http.ResponseWriter, r *http.Request) {
	query := r.URL.Query()
	offset, ok := readOffset(w, query)
	if !ok {
		return
	}
	selected := selection{search: query.Get("search"), offset: offset}
	if only := query.Get("only"); only != "" {
		index := slices.Index(changeNames, only)
		if index < 0 {
			http.Error(w, "only must be kept, added or removed", http.StatusBadRequest)
			return
		}
		selected.only = new(change(index))
	}

	shown, known := b.look(query.Get("id"), pausedOn(query))
	answer, matching := shown.detail, shown.matching
	switch {
	case !known:
		reply(w, nil)
	case query.Get("have") == strconv.FormatInt(answer.Revision, 10):
		w.WriteHeader(http.StatusNoContent)
	case matching == nil:
		reply(w, answer)
	case matching.dispatch != nil:
		answer.Dispatch = matching.dispatch.page(selected)
		reply(w, answer)
	default:
		answer.Matching = matching.draw(selected)
		reply(w, answer)
	}
}

// statePatience is how long a request waits for a restore. The page then asks again, and the restore goes on.
const statePatience = 5 * time.Second

func (b *Board) serveState(w http.ResponseWriter, r *http.Request) {
	query := r.URL.Query()
	id, search, revision := query.Get("id"), query.Get("search"), pausedOn(query)
	shown, known := b.look(id, revision)
	if !known {
		reply(w, nil)
		return
	}
	read := make(chan *reading, 1)
	go func() {
		switch {
		case revision != live:
			read <- shown.state()
		case strings.TrimSpace(search) == "":
			read <- b.states.get(id, toDraw)
		default:
			read <- b.states.get(id, toExplain)
		}
	}()
	var state *reading
	select {
	case state = <-read:
	case <-time.After(statePatience):
	}
	if state == nil || query.Get("have") == strconv.FormatInt(state.serial, 10) {
		w.WriteHeader(http.StatusNoContent)
		return
	}
	answer := state.answer(search)
	if b.states != nil {
		answer.Topic = b.states.topic
	}
	reply(w, answer)
}

// pausedOn returns the revision that a page has paused on, or [live].
func pausedOn(query url.Values) int64 {
	revision, err := strconv.ParseInt(cmp.Or(query.Get("paused"), "0"), 10, 64)
	if err != nil {
		return newestPaused
	}
	return revision
}

func readOffset(w http.ResponseWriter, query url.Values) (int, bool) {
	offset, err := strconv.Atoi(cmp.Or(query.Get("offset"), "0"))
	if err != nil || offset < 0 {
		http.Error(w, "offset must be a whole number, at least 0", http.StatusBadRequest)
		return 0, false
	}
	return offset, true
}

func reply(w http.ResponseWriter, answer any) {
	body, err := json.Marshal(answer)
	if err != nil {
		http.Error(w, "encoding the answer: "+err.Error(), http.StatusInternalServerError)
		return
	}
	w.Header().Set("Content-Type", "application/json")
	_, _ = w.Write(body) // a browser that has left needs no answer
}
