package edgefile

// hiddenRows counts the comments that would be good rows: a name may begin with #.
type hiddenRows struct{ count, first int64 }

func (h *hiddenRows) watch(r *rows, fits func(cells [][]byte) bool) {
	comment := rows{delimiter: r.delimiter}
	r.onComment = func(text []byte) {
		if len(text) > 0 && !isSpace(text[0]) && comment.split(text) == wellFormed && fits(comment.cells) {
			h.count++
			if h.count == 1 {
				h.first = r.began
			}
		}
	}
}

func (h *hiddenRows) report(note func(string, ...any)) {
	if h.count > 0 {
		note("skipped %s shaped like a row, the first on line %d; --comments none reads such lines", plural(h.count, "comment"), h.first)
	}
}
