package rule

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/expr-lang/expr/file"

	"github.com/slidematch/slidematch/internal/input/ticket"
)

// The ops that are not spelled as in a rule. Those that are names are functions of [standIns].
const (
	opConstant = "(constant)"
	opField    = "(field)"
	// opItem is # and opVariable a variable of a loop. Both refer to another term.
	opItem      = "(item)"
	opVariable  = "(variable)"
	opLet       = "(let)"
	opPredicate = "(predicate)"
	opNegate    = "(negate)"
	opChoose    = "(choose)"
	opIndex     = "(index)"
	opSlice     = "(slice)"
	opList      = "(list)"
	opObject    = "(object)"

	opPower, opModulo   = "toPower", "modulo"
	opLeast, opGreatest = "least", "greatest"
	opWhole, opOnSphere = "whole", "onSphere"
)

// sides is a set of the two tickets.
type sides uint8

const (
	ticketU sides = 1 << iota
	ticketV
	bothTickets = ticketU | ticketV
)

// term is a part of a rule, with the variables outside loops put in their places.
type term struct {
	op   string
	args []*term
	// value is that of a constant, the name of a variable, or true for an index with ?. before it.
	value any
	field *field
	// refers is the list of an item, or the value of a variable.
	refers *term
	reads  sides
	// size counts the terms in it, as they would be written out.
	size int
	at   file.Location
}

// field is what a rule reads of the tickets of a side, or of all in one pool.
type field struct {
	ticket.Need
	// slot is its place among a ticket's values.
	slot int
}

// The values that a ticket has before those of its fields.
const (
	slotID = iota
	slotWaited
	// slotFrom is the first time at which a ticket can be paired. Only [Rule.Later] reads it.
	slotFrom
	ownSlots
)

func newTerm(op string, at file.Location, args ...*term) *term {
	t := &term{op: op, args: args, at: at, size: 1}
	for _, arg := range args {
		t.reads, t.size = t.reads|arg.reads, min(t.size+arg.size, mostTerms+1)
	}
	return t
}

func constant(value any, at file.Location) *term {
	return &term{op: opConstant, value: value, at: at, size: 1}
}

func (t *term) walk(visit func(*term)) {
	visit(t)
	for _, arg := range t.args {
		arg.walk(visit)
	}
}

// chain lists what a run of one binary op joins.
func (t *term) chain(op string) []*term {
	if t.op != op {
		return []*term{t}
	}
	return append(t.args[0].chain(op), t.args[1].chain(op)...)
}

// printer writes a term as the library reads it, for an [environment].
type printer struct {
	// tickets names u and v.
	tickets [2]string
	inLoop  bool
}

var (
	forPair = printer{tickets: [2]string{"u", "v"}}
	// forTicket is for a term that reads one ticket, whichever that is.
	forTicket = printer{tickets: [2]string{"u", "u"}}
)

func (p printer) print(t *term) string {
	args := make([]string, len(t.args))
	for i, arg := range t.args {
		args[i] = p.printArgument(t, i, arg)
	}
	switch t.op {
	case opConstant:
		return spell(t.value)
	case opField:
		return fmt.Sprintf("%s[%d]", p.tickets[t.reads>>1], t.field.slot)
	case opItem, opVariable:
		return t.value.(string)
	case opLet:
		return fmt.Sprintf("(let %s = %s; %s)", t.value, args[0], args[1])
	case opPredicate:
		return "{" + args[0] + "}"
	case opNegate:
		return "(-" + args[0] + ")"
	case "not":
		return "(not " + args[0] + ")"
	case opChoose:
		return fmt.Sprintf("(%s ? %s : %s)", args[0], args[1], args[2])
	case opIndex:
		if t.value == true {
			return fmt.Sprintf("((%s)?.[%s])", args[0], args[1])
		}
		return fmt.Sprintf("(%s)[%s]", args[0], args[1])
	case opSlice:
		return fmt.Sprintf("(%s)[%s:%s]", args[0], args[1], strings.Join(args[2:], ""))
	case opList:
		return "[" + strings.Join(args, ", ") + "]"
	case opObject:
		return printObject(args)
	}
	if name, isCall := t.callee(); isCall {
		return name + "(" + strings.Join(args, ", ") + ")"
	}
	return fmt.Sprintf("(%s %s %s)", args[0], t.op, args[1])
}

// callee returns the function that evaluates a term, unless an operator does.
func (t *term) callee() (name string, isCall bool) {
	switch t.op {
	case "**":
		return opPower, true
	case "%":
		return opModulo, true
	case "int":
		return opWhole, true
	case opLeast, opGreatest, opOnSphere:
		return t.op, true
	}
	_, isCall = functions[t.op]
	return t.op, isCall
}

// printArgument has a loop pay for the lists and texts that it handles.
func (p printer) printArgument(t *term, i int, arg *term) string {
	p.inLoop = p.inLoop || t.op == opPredicate
	text := p.print(arg)
	switch {
	case arg.op == opPredicate || arg.op == opConstant:
	case p.inLoop && t.op != opIndex && t.op != "len" && arg.mayBeLong():
		return "spend(" + text + ")"
	case i == 0 && len(t.args) == 2 && t.args[1].op == opPredicate:
		return "beginLoop(" + text + ")"
	}
	return text
}

func (t *term) mayBeLong() bool {
	kind := t.kind()
	return kind != ticket.Number && kind != ticket.Truth
}

func printObject(args []string) string {
	var pairs []string
	for i := 0; i < len(args); i += 2 {
		pairs = append(pairs, "("+args[i]+"): "+args[i+1])
	}
	return "({" + strings.Join(pairs, ", ") + "})"
}

func spell(value any) string {
	switch value := value.(type) {
	case nil:
		return "nil"
	case string:
		return strconv.QuoteToASCII(value)
	case float64:
		return strconv.FormatFloat(value, 'e', -1, 64)
	}
	return fmt.Sprint(value)
}
