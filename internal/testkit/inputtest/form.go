package inputtest

import (
	"strings"

	"github.com/slidematch/slidematch/internal/input/ticket"
)

var kinds = map[string][2]ticket.Kind{
	"number": {ticket.Number}, "text": {ticket.Text}, "truth": {ticket.Truth},
	"numbers": {ticket.List, ticket.Number}, "texts": {ticket.List, ticket.Text},
}

// Form reads needs such as "rating:number blocked:texts?", where ? makes
// one optional. A slash parts the needs of a cab from those of a rider.
func Form(text string) *ticket.Form {
	form := new(ticket.Form)
	for side, needs := range strings.Split(text, "/") {
		if side > 0 {
			form.Sides = []string{"cab", "rider"}
		}
		for need := range strings.FieldsSeq(needs) {
			need, optional := strings.CutSuffix(need, "?")
			name, kind, _ := strings.Cut(need, ":")
			form.Needs[side] = append(form.Needs[side], ticket.Need{Path: strings.Split(name, "."), Kind: kinds[kind][0], Item: kinds[kind][1], Optional: optional})
		}
	}
	return form
}
