// Package rule scores pairs of tickets by an expression of github.com/expr-lang/expr.
//
// The library parses and checks a rule, and runs each part of it that reads only one ticket, once for that
// ticket. The results are the ticket's coordinates. The arithmetic between two tickets is compiled to
// loops over several pairs, and to the same loops on intervals, which bound the rule over a box of
// coordinates. Whatever else a rule does is left to the library, for the few pairs that pass the bounds.
package rule

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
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
	waitCost     waitCost
	// later is nil unless the rule reads waited.
	later *Rule
}

// Compile returns nil if the settings have no rule. Timed is set for a time window. A mistake is a [*config.Error].
func Compile(settings config.Tickets, timed bool) (*Rule, error) {
	if err := settings.Check(); err != nil || settings.Rule == "" {
		return nil, err
	}
	r, err := newParser(settings.Sides != "", timed).rule(settings)
	if err == nil && r.readsWaited {
		p := newParser(settings.Sides != "", timed)
		p.later = true
		r.later, err = p.rule(settings)
	}
	return r, err
}

var pairNames = map[string]int{"u": 0, "v": 1}

func (p *parser) rule(settings config.Tickets) (*Rule, error) {
	r := &Rule{form: ticket.Form{Sides: settings.SideNames()}}
	parts := []*part{{flag: "rule", source: settings.Rule, kind: ticket.Number, tickets: pairNames}}
	if settings.When != "" {
		parts = append(parts, &part{flag: "when", source: settings.When, kind: ticket.Truth, tickets: pairNames})
	}
	costs := waitCostParts(settings)
	all := slices.Concat(parts, costs)
	for _, one := range all {
		var err error
		p.tickets, p.later = one.tickets, p.later && !slices.Contains(costs, one)
		if one.term, err = p.parse(one.source); err != nil {
			return nil, one.refuse(err)
		}
	}
	if err := inferKinds(all); err != nil {
		return nil, err
	}
	for side, fields := range p.fields[:max(len(r.form.Sides), 1)] {
		for _, f := range (*fields)[ownSlots:] {
			r.form.Needs[side] = append(r.form.Needs[side], f.Need)
		}
	}
	return r, cmp.Or(r.compile(parts), r.waitCost.compile(costs))
}

// part is the rule, the condition, or the wait cost of a side.
type part struct {
	flag, source string
	kind         ticket.Kind
	tickets      map[string]int
	term         *term
}

func (p *part) refuse(err error) error {
	problem := err.Error()
	if placed, ok := errors.AsType[*file.Error](err); ok {
		problem = fmt.Sprintf("line %d, column %d: %s%s", placed.Line, placed.Column+1, placed.Message, placed.Snippet)
	}
	return &config.Error{Flag: p.flag, Problem: problem}
}

func (p *part) compile(as printer) (*vm.Program, error) {
	program, err := compile(as.print(p.term))
	if placed, ok := errors.AsType[*file.Error](err); ok { // its place is not one in the user's text
		err = errors.New(placed.Message)
	}
	if err != nil {
		return nil, p.refuse(err)
	}
	return program, nil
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
		switch program, err := one.compile(forPair); {
		case err != nil:
			return err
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

// Later returns the rule for tickets that are not all there yet. Each has [Values.SetFrom],
// and a pair is scored at the later of its two times, with the waits as they are then.
func (r *Rule) Later() *Rule { return cmp.Or(r.later, r) }

// Bounded is false if nothing is known of a pair's w until it has been scored.
func (r *Rule) Bounded() bool { return r.kernel.bounded }
