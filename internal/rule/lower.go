package rule

import (
	"cmp"
	"slices"

	"github.com/expr-lang/expr/vm"

	"github.com/slidematch/slidematch/internal/input/ticket"
)

// kernel is a rule as arithmetic on the coordinates of two tickets.
type kernel struct {
	// columns has the coordinates of each side. In one pool, both are the same.
	columns [2][]column
	// boxes bounds the rule. So does points, exactly but for residual, unless it is nil.
	boxes, points *program
	// residual is the part of the condition that points leaves out, or nil.
	residual *vm.Program
	// symmetric is set if neither program tells u from v.
	symmetric, bounded bool
}

// lowering builds the nodes of a kernel. Equal nodes are one, and operands whose order does not matter are
// sorted, so a symmetric rule comes to the same node when its tickets are swapped.
type lowering struct {
	nodes   []node
	numbers map[node]int
	columns [2]*[]column
	swapped bool
	err     error
}

// node is an operation on earlier nodes, a constant, or a column of ticket a.
type node struct {
	code    opcode
	a, b, c int
	value   float64
	// rough is set if it depends on something that only the library can evaluate.
	rough bool
}

func lower(weight *term, condition []*term, sided bool) (kernel, error) {
	l := &lowering{numbers: map[node]int{}, columns: [2]*[]column{new([]column), new([]column)}}
	if !sided {
		l.columns[1] = l.columns[0]
	}
	var k kernel
	roots, left := l.roots(weight, condition)
	if !sided {
		l.swapped = true
		mirrored, _ := l.roots(weight, condition)
		k.symmetric = mirrored == roots
	}
	k.columns, k.bounded = [2][]column{*l.columns[0], *l.columns[1]}, l.bounded(roots.weight)
	k.boxes = newProgram(l.nodes, roots.weight, roots.when)
	if !l.nodes[roots.weight].rough {
		k.points = newProgram(l.nodes, roots.weight, roots.exactWhen)
	}
	if left != nil {
		k.residual = l.compile(forPair.print(left))
	}
	return k, l.err
}

type roots struct{ weight, when, exactWhen int }

// roots also returns the part of the condition that exactWhen leaves out.
func (l *lowering) roots(weight *term, condition []*term) (r roots, left *term) {
	var all, exact []int
	for _, t := range condition {
		n := l.truth(t)
		all = append(all, n)
		switch {
		case !l.nodes[n].rough:
			exact = append(exact, n)
		case left == nil:
			left = t
		default:
			left = newTerm("and", t.at, left, t)
		}
	}
	return roots{l.number(weight), l.all(all), l.all(exact)}, left
}

func (l *lowering) all(conditions []int) int {
	if len(conditions) == 0 {
		return l.constant(1)
	}
	return l.fold(codeAnd, conditions)
}

func (l *lowering) bounded(n int) bool {
	switch own := l.nodes[n]; {
	case own.code == codeUnknown:
		return false
	case !own.rough || own.code.givesTruth():
		return true
	default:
		return !slices.ContainsFunc(own.operands(), func(operand int) bool { return !l.bounded(operand) })
	}
}

func (l *lowering) compile(source string) *vm.Program {
	program, err := compile(source)
	l.err = cmp.Or(l.err, err)
	return program
}

func (l *lowering) intern(n node) int {
	for _, operand := range n.operands() {
		n.rough = n.rough || l.nodes[operand].rough
	}
	number, known := l.numbers[n]
	if !known {
		number = len(l.nodes)
		l.numbers[n], l.nodes = number, append(l.nodes, n)
	}
	return number
}

func (l *lowering) constant(x float64) int { return l.intern(node{code: codeConstant, value: x}) }
func (l *lowering) unary(code opcode, a int) int {
	return l.intern(node{code: code, a: a})
}

func (l *lowering) binary(code opcode, a, b int) int {
	if code.commutes() && a > b {
		a, b = b, a
	}
	return l.intern(node{code: code, a: a, b: b})
}

// fold is for an operation whose operands may be grouped in any way.
func (l *lowering) fold(code opcode, operands []int) int {
	slices.Sort(operands)
	result := operands[0]
	for _, operand := range operands[1:] {
		result = l.binary(code, result, operand)
	}
	return result
}

func (l *lowering) chain(code opcode, t *term, lower func(*term) int) int {
	var operands []int
	for _, operand := range t.chain(t.op) {
		operands = append(operands, lower(operand))
	}
	return l.fold(code, operands)
}

// unsigned is for an operand whose sign does not matter.
func (l *lowering) unsigned(a int) int {
	if n := l.nodes[a]; n.code == codeSubtract && n.a > n.b {
		return l.binary(codeSubtract, n.b, n.a)
	}
	return a
}

// own lowers a term that reads at most one ticket.
func (l *lowering) own(t *term, reading reading) int {
	c := column{source: forTicket.print(t), reading: reading, slot: -1}
	if t.op == opField {
		c.slot = t.field.slot
	}
	t.walk(func(part *term) { c.readsWaited = c.readsWaited || part.op == opField && part.field.slot == slotWaited })
	if t.reads == 0 {
		if c.program = l.compile(c.source); c.program != nil {
			if x := c.of(newInterpreter(), nil); x-x == 0 {
				return l.constant(x)
			}
		}
		return l.intern(node{code: codeUnknown, rough: true})
	}
	side := int(t.reads >> 1)
	columns := l.columns[side]
	index := slices.IndexFunc(*columns, func(other column) bool { return other.source == c.source && other.reading == reading })
	if index < 0 {
		c.program = l.compile(c.source)
		index, *columns = len(*columns), append(*columns, c)
	}
	if l.swapped {
		side = 1 - side
	}
	return l.intern(node{code: codeColumn, a: side, b: index})
}

var (
	unaryCodes = map[string]opcode{
		opNegate: codeNegate, "floor": codeFloor, "ceil": codeCeil, "round": codeRound, "sqrt": codeSqrt, "exp": codeExp, "log": codeLog,
	}
	binaryCodes = map[string]opcode{"+": codeAdd, "-": codeSubtract, "*": codeMultiply, "/": codeDivide, "%": codeModulo, "**": codePower}
)

func (l *lowering) number(t *term) int {
	if t.reads != bothTickets {
		return l.own(t, asIs)
	}
	if code, found := unaryCodes[t.op]; found {
		return l.unary(code, l.number(t.args[0]))
	}
	if code, found := binaryCodes[t.op]; found {
		return l.arithmetic(code, l.number(t.args[0]), l.number(t.args[1]))
	}
	switch t.op {
	case "abs":
		return l.unary(codeAbs, l.unsigned(l.number(t.args[0])))
	case "hypot":
		return l.binary(codeHypot, l.unsigned(l.number(t.args[0])), l.unsigned(l.number(t.args[1])))
	case opLeast:
		return l.chain(codeMin, t, l.number)
	case opGreatest:
		return l.chain(codeMax, t, l.number)
	case opChoose:
		return l.intern(node{code: codeChoose, a: l.number(t.args[1]), b: l.number(t.args[2]), c: l.truth(t.args[0])})
	case "float":
		return l.number(t.args[0])
	case "int": // it fails for a large number, so only its bounds are arithmetic
		return l.intern(node{code: codeTruncate, a: l.number(t.args[0]), rough: true})
	case "distance":
		return l.distance(t)
	}
	return l.intern(node{code: codeUnknown, rough: true})
}

func (l *lowering) arithmetic(code opcode, a, b int) int {
	if code == codeMultiply && a == b || code == codePower && l.nodes[b] == (node{code: codeConstant, value: 2}) {
		return l.unary(codeSquare, l.unsigned(a))
	}
	return l.binary(code, a, b)
}

// distance gives each place three coordinates, in which a box bounds the chord.
func (l *lowering) distance(t *term) int {
	var chordSquared int
	for axis := range 3 {
		place := func(first int) int {
			return l.number(newTerm(opOnSphere, t.at, t.args[first], t.args[first+1], constant(axis, t.at)))
		}
		part := l.unary(codeSquare, l.unsigned(l.binary(codeSubtract, place(0), place(2))))
		if axis > 0 {
			part = l.binary(codeAdd, chordSquared, part)
		}
		chordSquared = part
	}
	return l.unary(codeArc, chordSquared)
}

func (l *lowering) truth(t *term) int {
	if t.reads != bothTickets {
		return l.binary(codeEqual, l.own(t, asTruth), l.constant(1))
	}
	switch t.op {
	case "and":
		return l.chain(codeAnd, t, l.truth)
	case "or":
		return l.chain(codeOr, t, l.truth)
	case "not":
		return l.unary(codeNot, l.truth(t.args[0]))
	case opChoose:
		return l.intern(node{code: codeChoose, a: l.truth(t.args[1]), b: l.truth(t.args[2]), c: l.truth(t.args[0])})
	case "==":
		return l.equal(t.args[0], t.args[1])
	case "!=":
		return l.unary(codeNot, l.equal(t.args[0], t.args[1]))
	case "<", "<=", ">", ">=":
		if t.args[0].kind() == ticket.Number && t.args[1].kind() == ticket.Number {
			return l.compare(t.op, l.number(t.args[0]), l.number(t.args[1]))
		}
	}
	return l.maybe()
}

func (l *lowering) maybe() int { return l.intern(node{code: codeMaybe, rough: true}) }

func (l *lowering) compare(op string, a, b int) int {
	if op[0] == '>' {
		a, b = b, a
	}
	if len(op) == 1 {
		return l.binary(codeLess, a, b)
	}
	return l.binary(codeAtMost, a, b)
}

func (l *lowering) equal(a, b *term) int {
	switch kind := a.kind(); {
	case kind == ticket.Number && b.kind() == kind:
		return l.binary(codeEqual, l.number(a), l.number(b))
	case kind == ticket.Truth && b.kind() == kind:
		return l.binary(codeEqual, l.truth(a), l.truth(b))
	case a.reads == bothTickets || b.reads == bothTickets || kind == ticket.List:
		return l.maybe()
	}
	half := func(reading reading) int { return l.binary(codeEqual, l.own(a, reading), l.own(b, reading)) }
	return l.fold(codeAnd, []int{half(asDigest), half(asDigestRest)})
}
