package rule

import (
	"math"
	"slices"

	"github.com/slidematch/slidematch/algo/pairs"
)

// opcode is an operation of a kernel. A truth value is 0 or 1.
type opcode uint8

const (
	codeConstant opcode = iota
	codeColumn
	// These stand for a number and a truth value that only the library can tell.
	codeUnknown
	codeMaybe

	codeNegate
	codeAbs
	codeSquare
	codeSqrt
	codeFloor
	codeCeil
	codeRound
	codeTruncate
	codeExp
	codeLog
	codeArc
	codeNot

	codeSubtract
	codeDivide
	codeModulo
	codePower
	codeLess
	codeAtMost
	// From here on the order of the operands does not matter.
	codeEqual
	codeAnd
	codeOr
	codeAdd
	codeMultiply
	codeHypot
	codeMin
	codeMax

	// codeChoose gives a if c holds, and otherwise b.
	codeChoose
)

func (c opcode) commutes() bool { return c >= codeEqual && c < codeChoose }
func (c opcode) givesTruth() bool {
	return c == codeMaybe || c == codeNot || c >= codeLess && c <= codeOr
}

func (n node) operands() []int {
	switch {
	case n.code < codeNegate:
		return nil
	case n.code < codeSubtract:
		return []int{n.a}
	case n.code < codeChoose:
		return []int{n.a, n.b}
	}
	return []int{n.a, n.b, n.c}
}

// program is the nodes that a weight and a condition need. Each has a register.
type program struct {
	// initial has the constants.
	initial []register
	// loads has the columns of u and of v.
	loads        [2][]load
	instructions []instruction
	weight, when int
	// forWhen counts the first instructions, which work out the condition. The rest are skipped if it allows no lane.
	forWhen int
}

type load struct{ column, register int }

type instruction struct {
	code            opcode
	result, a, b, c int
}

// register has an interval in each lane. A program on points uses only low.
type register struct{ low, high pairs.Block }

func spread(x float64) (b pairs.Block) {
	for lane := range b {
		b[lane] = x
	}
	return b
}

func newProgram(nodes []node, weight, when int) *program {
	p, registers := new(program), map[int]int{}
	var place func(number int) int
	place = func(number int) int {
		if r, placed := registers[number]; placed {
			return r
		}
		n := nodes[number]
		var operands [3]int
		for i, operand := range n.operands() {
			operands[i] = place(operand)
		}
		r, initial := len(p.initial), register{}
		switch n.code {
		case codeConstant:
			initial = register{spread(n.value), spread(n.value)}
		case codeUnknown:
			initial = register{spread(math.NaN()), spread(math.NaN())}
		case codeMaybe:
			initial = register{spread(0), spread(1)}
		case codeColumn:
			p.loads[n.a] = append(p.loads[n.a], load{n.b, r})
		default:
			p.instructions = append(p.instructions, instruction{n.code, r, operands[0], operands[1], operands[2]})
		}
		registers[number], p.initial = r, append(p.initial, initial)
		return r
	}
	p.when = place(when)
	p.forWhen = len(p.instructions)
	p.weight = place(weight)
	return p
}

// machine runs a program for one ticket as u, or for one as v.
type machine struct {
	*program
	// own is the side of that ticket.
	own       int
	registers []register
}

func newMachine(p *program, own int) machine {
	if p == nil {
		return machine{}
	}
	return machine{p, own, slices.Clone(p.initial)}
}

func (m *machine) focus(point []float64) {
	if m.program == nil {
		return
	}
	for _, l := range m.loads[m.own] {
		r, x := &m.registers[l.register], point[l.column]
		for lane := range r.low {
			r.low[lane], r.high[lane] = x, x
		}
	}
}
