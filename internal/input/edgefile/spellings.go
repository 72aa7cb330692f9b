package edgefile

import (
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/input/ticket"
)

// noteSpellings warns of a column of the rule that seems to spell one text in two ways, such as eu and EU.
func (t *table) noteSpellings() {
	told := map[int]bool{}
	for _, field := range slices.Concat(t.fields.columns[:]...) {
		if !field.needed || field.kind != ticket.Text && field.kind != ticket.Any || told[field.column] {
			continue
		}
		told[field.column] = true
		if one, other, found := twoSpellings(values(t.columns.sample, field.column)); found {
			t.note("warning: the column %s has both %s and %s, which differ to the rule; texts are compared byte for byte",
				input.Quote(field.name), input.Quote(one), input.Quote(other))
		}
	}
}

// twoSpellings finds texts that differ only in letter case, in their Unicode form or by a full stop.
func twoSpellings(cells []string) (one, other string, found bool) {
	first := map[string]string{}
	for _, cell := range cells {
		plain := strings.TrimSuffix(strings.ToLower(norm.NFKC.String(cell)), ".")
		if earlier, seen := first[plain]; seen && earlier != cell {
			return earlier, cell, true
		}
		first[plain] = cell
	}
	return "", "", false
}
