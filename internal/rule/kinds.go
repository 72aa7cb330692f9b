package rule

import (
	"cmp"

	"github.com/slidematch/slidematch/internal/input/ticket"
)

// This file works out the kind of each field from how a rule uses it.

func (t *term) signature() (s signature, fixed bool) {
	switch t.op {
	case opLeast, opGreatest, opOnSphere:
		return onNumbers, true
	case "min", "max":
		return onList, true
	}
	if s, fixed = operators[t.op]; !fixed {
		s, fixed = functions[t.op]
	}
	return s, fixed
}

// origins returns the terms of which a term passes one on, or whose items it does.
func (t *term) origins() (same []*term, list *term) {
	switch t.op {
	case "??":
		return t.args, nil
	case opChoose, opLet:
		return t.args[1:], nil
	case opPredicate, "filter", opSlice:
		return t.args[:1], nil
	case "concat":
		return t.args, nil
	case opVariable:
		return []*term{t.refers}, nil
	case opItem:
		return nil, t.refers
	case opIndex, "find", "first", "last":
		return nil, t.args[0]
	}
	return nil, nil
}

func (t *term) kind() ticket.Kind {
	switch t.op {
	case opConstant:
		return kindOf(t.value)
	case opField:
		return t.field.Kind
	case opList, opObject:
		return ticket.List
	case "==", "!=", "<", "<=", ">", ">=", "in":
		return ticket.Truth
	case "+":
		return cmp.Or(t.args[0].kind(), t.args[1].kind())
	}
	if s, _ := t.signature(); s.gives != ticket.Any {
		return s.gives
	}
	same, list := t.origins()
	if list != nil {
		return list.itemKind()
	}
	return commonKind(same, (*term).kind)
}

func kindOf(value any) ticket.Kind {
	switch value.(type) {
	case int, float64:
		return ticket.Number
	case string:
		return ticket.Text
	case bool:
		return ticket.Truth
	}
	return ticket.Any
}

func (t *term) itemKind() ticket.Kind {
	switch t.op {
	case opField:
		return t.field.Item
	case "..":
		return ticket.Number
	case "split":
		return ticket.Text
	case opList, opObject, "map":
		return commonKind(t.items(), (*term).kind)
	}
	same, _ := t.origins()
	return commonKind(same, (*term).itemKind)
}

// items returns the terms that give the items of a list.
func (t *term) items() (items []*term) {
	switch t.op {
	case opList:
		return t.args
	case opObject, "map":
		for i := 1; i < len(t.args); i += 2 {
			items = append(items, t.args[i])
		}
	}
	return items
}

// commonKind is Any if the known kinds differ.
func commonKind(terms []*term, of func(*term) ticket.Kind) (common ticket.Kind) {
	for _, t := range terms {
		kind := of(t)
		if kind != ticket.Any && common != ticket.Any && kind != common {
			return ticket.Any
		}
		common = cmp.Or(common, kind)
	}
	return common
}

// inference gives fields their kinds, and finds the terms that have the wrong one.
type inference struct {
	// guesses takes the operands of + and < for numbers, unless they are known to be texts.
	guesses bool
	mistakes
}

func (n *inference) want(t *term, kind, item ticket.Kind) {
	if kind == ticket.Any {
		return
	}
	if own := t.kind(); own != ticket.Any && own != kind {
		n.mismatch(t, own, kind)
		return
	}
	switch same, list := t.origins(); {
	case t.op == opField:
		if t.field.Item != ticket.Any && item != ticket.Any && t.field.Item != item {
			n.add(t.at, "an item of %s must be %s here, and %s elsewhere", t.field.Name(), item, t.field.Item)
		}
		t.field.Kind, t.field.Item = kind, cmp.Or(t.field.Item, item)
	case t.op == "+":
		n.wantAll(t.args, kind, ticket.Any)
	case list != nil:
		n.want(list, ticket.List, kind)
	default:
		n.wantAll(same, kind, item)
		n.wantAll(t.items(), item, ticket.Any)
	}
}

func (n *inference) wantAll(terms []*term, kind, item ticket.Kind) {
	for _, t := range terms {
		n.want(t, kind, item)
	}
}

func (n *inference) mismatch(t *term, own, wanted ticket.Kind) {
	if t.op == opField {
		n.add(t.at, "the field %s must be %s here, and is %s elsewhere", t.field.Name(), wanted, own)
	} else {
		n.add(t.at, "this is %s, and must be %s", own, wanted)
	}
}

// constrain passes on what a term asks of its arguments.
func (n *inference) constrain(t *term) {
	switch t.op {
	case "==", "!=", "??":
		n.wantAll(t.args, cmp.Or(t.args[0].kind(), t.args[1].kind()), ticket.Any)
	case "+", "<", "<=", ">", ">=":
		kind := cmp.Or(t.args[0].kind(), t.args[1].kind())
		if n.guesses {
			kind = cmp.Or(kind, ticket.Number)
		}
		n.wantAll(t.args, kind, ticket.Any)
	case "in":
		n.constrainMembership(t.args[0], t.args[1])
	case opChoose:
		n.want(t.args[0], ticket.Truth, ticket.Any)
	case opIndex:
		n.want(t.args[0], ticket.List, ticket.Any)
		if t.args[0].op == opObject {
			n.want(t.args[1], ticket.Text, ticket.Any)
		}
	default:
		n.constrainCall(t)
	}
}

func (n *inference) constrainMembership(item, list *term) {
	if list.op == opObject {
		n.want(item, ticket.Text, ticket.Any)
		return
	}
	// A text may be the key of an object whose values are read as something else.
	if list.op != opField || list.field.Item == ticket.Any && n.guesses {
		n.want(list, ticket.List, item.kind())
	}
	n.want(list, ticket.List, ticket.Any)
	if item.kind() == ticket.Any && n.guesses {
		n.want(item, list.itemKind(), ticket.Any)
	}
}

func (n *inference) constrainCall(t *term) {
	s, fixed := t.signature()
	if !fixed || t.op == "len" && t.args[0].kind() == ticket.Text {
		return
	}
	for i, arg := range t.args {
		item := ticket.Any
		switch t.op {
		case "len":
			if !n.guesses {
				continue
			}
		case "sum", "mean", "median", "min", "max":
			if len(t.args) == 1 {
				item = ticket.Number
			}
		}
		n.want(arg, s.takes[min(i, len(s.takes)-1)], item)
	}
}
