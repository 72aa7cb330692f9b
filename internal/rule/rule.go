// Package rule scores pairs of tickets by an expression of github.com/expr-lang/expr.
//
// The library parses and checks a rule, and runs each part of it that reads only one ticket, once for that
// ticket. The results are the ticket's coordinates. The arithmetic between two tickets is compiled to
// loops over several pairs, and to the same loops on intervals, which bound the rule over a box of
// coordinates. Whatever else a rule does is left to the library, for the few pairs that pass the bounds.
package rule

import (
	"errors"
	"fmt"
	"strings"

	"github.com/expr-lang/expr/file"
	"github.com/expr-lang/expr/vm"

	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/internal/input/ticket"
)

// Rule is a checked --rule with its --when. It never changes, so goroutines may share it.
type Rule struct {
	form ticket.Form
	// weight and when are the library's programs. The latter is nil if all pairs are allowed.
	weight, when *vm.Program
	readsWaited  bool
	spelling     [2]string
	kernel       kernel
}

// Compile returns nil if the settings have no rule. Timed is set for a time window. A mistake is a [*config.Error].
func Compile(settings config.Tickets, timed bool) (*Rule, error) {
	if err := settings.Check(); err != nil || settings.Rule == "" {
		return nil, err
	}
	r := &Rule{form: ticket.Form{Sides: settings.SideNames()}}
	p := newParser(r.form.Sides != nil, timed)
	parts := []*part{{flag: "rule", source: settings.Rule, kind: ticket.Number}}
	if settings.When != "" {
		parts = append(parts, &part{flag: "when", source: settings.When, kind: ticket.Truth})
	}
	for _, one := range parts {
		var err error
		if one.term, err = p.parse(one.source); err != nil {
			return nil, one.refuse(err)
		}
	}
	if err := inferKinds(parts); err != nil {
		return nil, err
	}
	for side, fields := range p.fields[:max(len(r.form.Sides), 1)] {
		for _, f := range (*fields)[ownSlots:] {
			r.form.Needs[side] = append(r.form.Needs[side], f.Need)
		}
	}
	return r, r.compile(parts)
}

// part is the rule or the condition.
type part struct {
	flag, source string
	kind         ticket.Kind
	term         *term
}

func (p *part) refuse(err error) error {
	problem := err.Error()
	if placed, ok := errors.AsType[*file.Error](err); ok {
		problem = fmt.Sprintf("line %d, column %d: %s%s", placed.Line, placed.Column+1, placed.Message, placed.Snippet)
	}
	return &config.Error{Flag: p.flag, Problem: problem}
}

// inferKinds goes over the terms several times, since a field's kind may follow from that of a later one.
func inferKinds(parts []*part) error {
	for _, guesses := range []bool{false, false, false, true, true, true} {
		for _, one := range parts {
			n := inference{guesses: guesses}
			n.want(one.term, one.kind, ticket.Any)
			one.term.walk(n.constrain)
			if n.first != nil {
				return one.refuse(n.first.Bind(file.NewSource(one.source)))
			}
		}
	}
	return nil
}

func (r *Rule) compile(parts []*part) (err error) {
	var condition []*term
	for i, one := range parts {
		one.term.walk(func(t *term) { r.readsWaited = r.readsWaited || t.op == opField && t.field.slot == slotWaited })
		r.spelling[i] = strings.TrimSpace(one.source)
		program, err := compile(forPair.print(one.term))
		switch placed, ok := errors.AsType[*file.Error](err); {
		case ok: // its place is not one in the user's text
			return one.refuse(errors.New(placed.Message))
		case err != nil:
			return one.refuse(err)
		case i == 0:
			r.weight = program
		default:
			r.when, condition = program, one.term.chain("and")
		}
	}
	if r.kernel, err = lower(parts[0].term, condition, r.form.Sides != nil); err != nil {
		return parts[0].refuse(err)
	}
	return nil
}

// Form returns what the rule needs of a ticket. It is nil for a nil rule.
func (r *Rule) Form() *ticket.Form {
	if r == nil {
		return nil
	}
	return &r.form
}

// Spelling returns the rule and its condition, as they were given.
func (r *Rule) Spelling() (rule, when string) { return r.spelling[0], r.spelling[1] }

// ReadsWaited reports whether any pair may change at every hop.
func (r *Rule) ReadsWaited() bool { return r.readsWaited }

// Bounded is false if nothing is known of a pair's w until it has been scored.
func (r *Rule) Bounded() bool { return r.kernel.bounded }
