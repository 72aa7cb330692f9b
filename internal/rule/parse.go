package rule

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/expr-lang/expr"
	"github.com/expr-lang/expr/ast"
	"github.com/expr-lang/expr/checker"
	"github.com/expr-lang/expr/conf"
	"github.com/expr-lang/expr/file"

	"github.com/slidematch/slidematch/internal/input/ticket"
)

// The limits of a rule or a condition.
const (
	mostBytes = 16 << 10
	mostTerms = 2000
)

// parser turns the library's syntax tree into terms, and refuses what a rule may not do.
type parser struct {
	// fields has those of each side, by slot. In one pool, both are the same.
	fields [2]*[]*field
	timed  bool
	// later has a pair's waits run on to the time from which both tickets are there.
	later bool
	// tickets gives the side that each name of a ticket stands for.
	tickets map[string]int

	variables map[string]*term
	// loops has the lists of the loops around the present term.
	loops []*term
	// renamed counts the variables of loops.
	renamed int
	mistakes
}

// mistakes keeps the first one.
type mistakes struct{ first *file.Error }

func (m *mistakes) add(at file.Location, format string, args ...any) {
	if m.first == nil {
		m.first = &file.Error{Location: at, Message: fmt.Sprintf(format, args...)}
	}
}

func newParser(sided, timed bool) *parser {
	own := func() *[]*field {
		return &[]*field{
			slotID:     {Need: ticket.Need{Path: []string{"id"}, Kind: ticket.Text}, slot: slotID},
			slotWaited: {Need: ticket.Need{Path: []string{"waited"}, Kind: ticket.Number}, slot: slotWaited},
			slotFrom:   {Need: ticket.Need{Kind: ticket.Number}, slot: slotFrom},
		}
	}
	p := &parser{timed: timed, tickets: pairNames, variables: map[string]*term{}}
	p.fields[0] = own()
	p.fields[1] = p.fields[0]
	if sided {
		p.fields[1] = own()
	}
	return p
}

func (p *parser) parse(source string) (*term, error) {
	if len(source) > mostBytes {
		return nil, fmt.Errorf("it has %d bytes, and %d is the most", len(source), mostBytes)
	}
	names := map[string]any{}
	for name := range p.tickets {
		names[name] = map[string]any{}
	}
	config := conf.New(names)
	for _, option := range append([]expr.Option{expr.MaxNodes(mostTerms)}, offered...) {
		option(config)
	}
	tree, err := checker.ParseCheck(source, config)
	if err != nil {
		return nil, err
	}
	t := p.term(tree.Node)
	if t.size > mostTerms && !p.later {
		p.add(t.at, "it has more than %d parts, with each variable written out", mostTerms)
	}
	if p.first != nil {
		return nil, p.first.Bind(tree.Source)
	}
	return t, nil
}

func (p *parser) terms(nodes ...ast.Node) []*term {
	terms := make([]*term, len(nodes))
	for i, node := range nodes {
		terms[i] = p.term(node)
	}
	return terms
}

func (p *parser) term(node ast.Node) *term {
	at := node.Location()
	switch n := node.(type) {
	case *ast.NilNode:
		return constant(nil, at)
	case *ast.IntegerNode:
		return constant(n.Value, at)
	case *ast.FloatNode:
		return constant(n.Value, at)
	case *ast.BoolNode:
		return constant(n.Value, at)
	case *ast.StringNode:
		return constant(n.Value, at)
	case *ast.IdentifierNode:
		return p.variable(n)
	case *ast.UnaryNode:
		return p.unary(n)
	case *ast.BinaryNode:
		return p.binary(n)
	case *ast.ChainNode:
		return p.term(n.Node)
	case *ast.MemberNode:
		return p.member(n)
	case *ast.SliceNode:
		return p.slice(n)
	case *ast.CallNode:
		return p.call(n.Callee.String(), at, n.Arguments)
	case *ast.BuiltinNode:
		return p.call(n.Name, at, n.Arguments)
	case *ast.PointerNode:
		return p.item(n)
	case *ast.ConditionalNode:
		return newTerm(opChoose, at, p.terms(n.Cond, n.Exp1, n.Exp2)...)
	case *ast.VariableDeclaratorNode:
		return p.let(n)
	case *ast.ArrayNode:
		return newTerm(opList, at, p.terms(n.Nodes...)...)
	case *ast.MapNode:
		var args []*term
		for _, pair := range n.Pairs {
			args = append(args, p.terms(pair.(*ast.PairNode).Key, pair.(*ast.PairNode).Value)...)
		}
		return newTerm(opObject, at, args...)
	}
	return p.refuse(at, "a rule cannot have this; it is one expression, after any let")
}

func (p *parser) refuse(at file.Location, format string, args ...any) *term {
	p.add(at, format, args...)
	return constant(nil, at)
}

func (p *parser) variable(n *ast.IdentifierNode) *term {
	if t, found := p.variables[n.Value]; found {
		return t
	}
	names := slices.Sorted(maps.Keys(p.tickets))
	return p.refuse(n.Location(), "%s is no value; name a field of %s, as in %s.rating", n.Value, strings.Join(names, " or "), names[0])
}

// let keeps a variable within a loop, where its value may hold a # that a further loop would take for its own.
func (p *parser) let(n *ast.VariableDeclaratorNode) *term {
	value := p.term(n.Value)
	defer delete(p.variables, n.Name)
	if len(p.loops) == 0 {
		p.variables[n.Name] = value
		return p.term(n.Expr)
	}
	p.renamed++
	name := fmt.Sprintf("x%d", p.renamed)
	p.variables[n.Name] = &term{op: opVariable, value: name, refers: value, size: 1, at: n.Location()}
	t := newTerm(opLet, n.Location(), value, p.term(n.Expr))
	t.value = name
	return t
}

func (p *parser) item(n *ast.PointerNode) *term {
	t := &term{op: opItem, value: "#" + n.Name, size: 1, at: n.Location()}
	if n.Name == "" && len(p.loops) > 0 {
		t.refers = p.loops[len(p.loops)-1]
	}
	return t
}

func (p *parser) unary(n *ast.UnaryNode) *term {
	operand := p.term(n.Node)
	switch n.Operator {
	case "-":
		return newTerm(opNegate, n.Location(), operand)
	case "+":
		return newTerm("*", n.Location(), constant(1, n.Location()), operand)
	}
	return newTerm("not", n.Location(), operand)
}

var otherSpellings = map[string]string{"&&": "and", "||": "or", "^": "**"}

func (p *parser) binary(n *ast.BinaryNode) *term {
	t := newTerm(cmp.Or(otherSpellings[n.Operator], n.Operator), n.Location(), p.terms(n.Left, n.Right)...)
	left, right := t.args[0], t.args[1]
	switch t.op {
	case "??":
		left.makeOptional()
	case "==", "!=":
		for i, arg := range t.args {
			if arg.op == opConstant && arg.value == nil {
				t.args[1-i].makeOptional()
			}
		}
	case "matches":
		if right.op != opConstant {
			p.add(right.at, "the pattern must be written out")
		}
	case "..":
		from, first := left.value.(int)
		to, second := right.value.(int)
		if !first || !second || to-from >= ticket.MostItems {
			p.add(t.at, "a range is two whole numbers from 0, written out, and has at most %d items; compare with <= instead", ticket.MostItems)
		}
	}
	return t
}

func (t *term) makeOptional() {
	switch t.op {
	case opField:
		t.field.Optional = true
	case "??":
		t.args[1].makeOptional()
	}
}

// member makes one field of a whole path, such as u.place.lat.
func (p *parser) member(n *ast.MemberNode) *term {
	var path []string
	optional := false
	for step := n; step != nil; {
		name, named := step.Property.(*ast.StringNode)
		if !named {
			break
		}
		path, optional = slices.Insert(path, 0, name.Value), optional || step.Optional
		if root, found := step.Node.(*ast.IdentifierNode); found {
			if side, isTicket := p.tickets[root.Value]; isTicket {
				return p.field(side, path, optional, root.Location())
			}
		}
		step, _ = step.Node.(*ast.MemberNode)
	}
	t := newTerm(opIndex, n.Location(), p.terms(n.Node, n.Property)...)
	if n.Optional || t.args[0].op == opIndex && t.args[0].value == true {
		t.value = true
		t.args[0].makeOptional()
	}
	return t
}

func (p *parser) field(side int, path []string, optional bool, at file.Location) *term {
	fields := p.fields[side]
	slot := slices.IndexFunc(*fields, func(f *field) bool { return slices.Equal(f.Path, path) })
	if slot < 0 {
		slot = len(*fields)
		*fields = append(*fields, &field{Need: ticket.Need{Path: path}, slot: slot})
	}
	if slot == slotWaited && !p.timed {
		p.add(at, "waited counts seconds, so it needs a time window; give --window a duration such as 60s")
	}
	t := p.read(side, slot, at)
	if optional {
		t.makeOptional()
	}
	if slot == slotWaited && p.later {
		gap := newTerm("-", at, p.read(1-side, slotFrom, at), p.read(side, slotFrom, at))
		return newTerm("+", at, t, newTerm("/", at, newTerm(opGreatest, at, gap, constant(0.0, at)), constant(1000.0, at)))
	}
	return t
}

func (p *parser) read(side, slot int, at file.Location) *term {
	return &term{op: opField, field: (*p.fields[side])[slot], reads: 1 << side, size: 1, at: at}
}

func (p *parser) slice(n *ast.SliceNode) *term {
	args := []*term{p.term(n.Node), constant(0, n.Location())}
	if n.From != nil {
		args[1] = p.term(n.From)
	}
	if n.To != nil {
		args = append(args, p.term(n.To))
	}
	return newTerm(opSlice, n.Location(), args...)
}

func (p *parser) call(name string, at file.Location, nodes []ast.Node) *term {
	if _, allowed := functions[name]; !allowed {
		return p.refuse(at, "a rule cannot call %s; it can call %s", name, strings.Join(slices.Sorted(maps.Keys(functions)), ", "))
	}
	var args []*term
	for _, node := range nodes {
		predicate, loops := node.(*ast.PredicateNode)
		if !loops {
			args = append(args, p.term(node))
			continue
		}
		p.loops = append(p.loops, args[0])
		args = append(args, newTerm(opPredicate, at, p.term(predicate.Node)))
		p.loops = p.loops[:len(p.loops)-1]
	}
	op, twoAtATime := map[string]string{"min": opLeast, "max": opGreatest}[name]
	if !twoAtATime || len(args) < 2 {
		return newTerm(name, at, args...)
	}
	t := args[0]
	for _, arg := range args[1:] {
		t = newTerm(op, at, t, arg)
	}
	return t
}
