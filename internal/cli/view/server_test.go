package view

import (
	"net/http"
	"slices"
	"strings"
	"testing"
)

func TestLoopbackAnswersOnlyToLocalNames(t *testing.T) {
	address := serve(t, NewBoard(roomy))
	for host, want := range map[string]int{
		"":                       http.StatusOK,
		"localhost":              http.StatusOK,
		"LOCALHOST:8000":         http.StatusOK,
		"[::1]:9465":             http.StatusOK,
		"site.example":           http.StatusForbidden,
		"localhost.site.example": http.StatusForbidden,
		"127.0.0.1.site.example": http.StatusForbidden,
		"192.0.2.1:9465":         http.StatusForbidden,
	} {
		if got := get(t, address+"api/windows", host).status; got != want {
			t.Errorf("Host %q: status %d, want %d", host, got, want)
		}
	}
}

func TestStatuses(t *testing.T) {
	board := NewBoard(roomy)
	board.Add(snapshotOf("a", 1, pairs(1, 3)...))
	address := serve(t, board)
	for path, want := range map[string]int{
		"":                       http.StatusOK,
		"app.js":                 http.StatusOK,
		"api/window?id=a&have=0": http.StatusOK,
		"api/window?id=a&offset=9223372036854775807": http.StatusOK,
		"api/window?id=a&have=1":                     http.StatusNoContent,
		"api/window?id=a&only=new":                   http.StatusBadRequest,
		"api/window?id=a&offset=-1":                  http.StatusBadRequest,
		"api/windows?order=age":                      http.StatusBadRequest,
		"check.sh":                                   http.StatusNotFound,
	} {
		got := get(t, address+path, "")
		if got.status != want {
			t.Errorf("/%s: status %d, want %d", path, got.status, want)
		}
		if policy := got.header.Get("Content-Security-Policy"); !strings.Contains(policy, "default-src 'none'") {
			t.Errorf("/%s has the policy %q", path, policy)
		}
	}
}

func TestListingOrdersAndSearches(t *testing.T) {
	board := NewBoard(roomy)
	weak := snapshotOf("Rome", 1, pairs(1, 2)...)
	*weak.UpperBound *= 2
	board.Add(snapshotOf("oslo", 1, pairs(1, 3)...))
	board.Add(weak)
	board.Add(snapshotOf("bern", 1, pairs(1, 1)...))
	address := serve(t, board)
	for query, want := range map[string][]string{
		"":                       {"Rome", "bern", "oslo"},
		"order=recent":           {"bern", "Rome", "oslo"},
		"order=largest":          {"oslo", "Rome", "bern"},
		"order=weakest&search=O": {"Rome", "oslo"},
		"search=r&offset=1":      {"bern"},
	} {
		var got []string
		for _, row := range getListing(t, address+"api/windows?"+query).Windows {
			got = append(got, row.ID)
		}
		if !slices.Equal(got, want) {
			t.Errorf("%q lists %v, want %v", query, got, want)
		}
	}
}

func TestAnswersStaySmall(t *testing.T) {
	address := serve(t, largeBoard())
	for _, path := range []string{"api/windows", "api/window?id=huge", "api/window?id=huge&search=u"} {
		if got := get(t, address+path, ""); got.status != http.StatusOK || len(got.body) > 200_000 {
			t.Errorf("/%s: status %d with %d bytes", path, got.status, len(got.body))
		}
	}
}
