package view

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net"
	"net/http"
	"sync"
	"testing"

	"github.com/slidematch/slidematch/event"
)

const roomy = 256 << 20

func pair(seq int64, u, v string, w float64) event.MatchedEdge {
	return event.MatchedEdge{U: u, V: v, W: w, Seq: seq}
}

// pairs returns u<seq>–v<seq>, of weight seq, for n seqs from first on.
func pairs(first int64, n int) []event.MatchedEdge {
	edges := make([]event.MatchedEdge, n)
	for i := range edges {
		seq := first + int64(i)
		edges[i] = pair(seq, fmt.Sprint("u", seq), fmt.Sprint("v", seq), float64(seq))
	}
	return edges
}

// snapshotOf gives the edges a bound that proves 80%.
func snapshotOf(id string, number int64, edges ...event.MatchedEdge) *event.Snapshot {
	s := &event.Snapshot{
		Version: event.Version, WindowID: id, Number: number, Algorithm: "auto", Guarantee: new(2.5),
		Held: len(edges), Size: len(edges), Part: 1, Parts: 1, Edges: append([]event.MatchedEdge{}, edges...),
	}
	for _, edge := range edges {
		s.Weight += edge.W
	}
	if len(edges) > 0 {
		s.First, s.Last = edges[0].Seq, edges[len(edges)-1].Seq
	}
	s.UpperBound = new(s.Weight * 1.25)
	return s
}

// serve returns the page's address.
func serve(t *testing.T, board *Board) string {
	t.Helper()
	return URL(serveAt(t, "127.0.0.1:0", board))
}

// testServer sends nothing while frozen is locked, as a process that was stopped.
type testServer struct {
	net.Listener
	frozen sync.RWMutex
	stop   func()
}

func serveAt(t *testing.T, address string, board *Board) *testServer {
	t.Helper()
	listener, err := net.Listen("tcp", address)
	if err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	s, ended := &testServer{Listener: listener}, make(chan error)
	s.stop = sync.OnceFunc(func() {
		cancel()
		if err := <-ended; err != nil {
			t.Error(err)
		}
	})
	go func() { ended <- Serve(ctx, s, board, About{Topic: "matchings"}) }()
	t.Cleanup(s.stop)
	return s
}

func (s *testServer) Accept() (net.Conn, error) {
	conn, err := s.Listener.Accept()
	return freezingConn{conn, &s.frozen}, err
}

type freezingConn struct {
	net.Conn
	frozen *sync.RWMutex
}

func (c freezingConn) Write(b []byte) (int, error) {
	c.frozen.RLock()
	defer c.frozen.RUnlock()
	return c.Conn.Write(b)
}

type response struct {
	status int
	header http.Header
	body   []byte
}

// get sends host as the Host header, unless it is empty.
func get(t *testing.T, address, host string) response {
	t.Helper()
	request, err := http.NewRequestWithContext(t.Context(), http.MethodGet, address, nil)
	if err != nil {
		t.Fatal(err)
	}
	request.Host = host
	// Without a proxy, the request goes to the test's own server whatever its Host says.
	answer, err := (&http.Client{Transport: &http.Transport{DisableKeepAlives: true}}).Do(request)
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = answer.Body.Close() }()
	body, err := io.ReadAll(answer.Body)
	if err != nil {
		t.Fatal(err)
	}
	return response{answer.StatusCode, answer.Header, body}
}

func getListing(t *testing.T, address string) (answer listing) {
	t.Helper()
	if err := json.Unmarshal(get(t, address, "").body, &answer); err != nil {
		t.Fatal(err)
	}
	return answer
}

// largeBoard has 10,000 window ids, of which "huge" has 100,000 matched edges.
var largeBoard = sync.OnceValue(func() *Board {
	board := NewBoard(roomy)
	for i := range 9999 {
		board.Add(snapshotOf(fmt.Sprintf("tenant-%04d", i), 1, pairs(1, 3)...))
	}
	board.Add(snapshotOf("huge", 1, pairs(1, 100_000)...))
	board.Add(snapshotOf("huge", 2, pairs(10_001, 100_000)...))
	return board
})
