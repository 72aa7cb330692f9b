package view

import (
	"cmp"
	"slices"
	"strings"
)

const windowsOnPage = 40

// listing is one page of window ids, with the state of the board.
type listing struct {
	Known     int    `json:"known"`
	Forgotten int64  `json:"forgotten"`
	Received  int64  `json:"received"`
	Skipped   int64  `json:"skipped"`
	Problem   string `json:"problem"`

	Paging  paging `json:"paging"`
	Windows []row  `json:"windows"`
}

type row struct {
	ID    string   `json:"id"`
	Size  int      `json:"size"`
	Share *float64 `json:"share"`
	Pulse *pulse   `json:"pulse,omitempty"`

	revision int64
}

// paging places a page in the list that it was cut from.
type paging struct {
	Offset int `json:"offset"`
	Limit  int `json:"limit"`
	Total  int `json:"total"`
}

// cut returns the page at offset, or the last page if the list has shrunk below it.
func cut[T any](items []T, offset, limit int) ([]T, paging) {
	if offset >= len(items) {
		offset = max(0, len(items)-1) / limit * limit
	}
	return items[offset:min(offset+limit, len(items))], paging{Offset: offset, Limit: limit, Total: len(items)}
}

var rowOrders = map[string]func(a, b row) int{
	"name":    func(_, _ row) int { return 0 },
	"recent":  func(a, b row) int { return cmp.Compare(b.revision, a.revision) },
	"largest": func(a, b row) int { return cmp.Compare(b.Size, a.Size) },
	"weakest": func(a, b row) int { return cmp.Compare(a.shareOrZero(), b.shareOrZero()) },
}

func (r row) shareOrZero() float64 {
	if r.Share == nil {
		return 0
	}
	return *r.Share
}

// list returns a page of the window ids that contain search.
func (b *Board) list(search string, order func(a, b row) int, offset int) listing {
	answer, rows := b.rows()
	fits := containing(search)
	rows = slices.DeleteFunc(rows, func(r row) bool { return !fits(r.ID) })
	slices.SortFunc(rows, func(a, b row) int { return cmp.Or(order(a, b), strings.Compare(a.ID, b.ID)) })
	answer.Windows, answer.Paging = cut(rows, offset, windowsOnPage)
	return answer
}

func (e *entry) row() row {
	return row{ID: e.head.WindowID, Size: e.head.Size, Share: provenShare(&e.head), Pulse: e.history[len(e.history)-1].Pulse, revision: e.revision}
}

func (b *Board) rows() (listing, []row) {
	b.mu.Lock()
	defer b.mu.Unlock()
	rows := make([]row, 0, len(b.entries))
	for _, e := range b.entries {
		rows = append(rows, e.row())
	}
	return listing{Known: len(rows), Forgotten: b.forgotten, Received: b.received, Skipped: b.skipped, Problem: b.problem}, rows
}
