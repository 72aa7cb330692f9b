package rule

import (
	"fmt"
	"math"
	"strings"

	"github.com/expr-lang/expr/vm"

	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/internal/input/ticket"
)

// mostWaitCost keeps the cost of the longest life below [algo.MaxWeight].
const mostWaitCost = 1e80

// waitCost is what a second of a ticket's wait costs.
type waitCost struct {
	spelling string
	// programs has one for each side, since each has its own fields. They are nil for a constant.
	programs [2]*vm.Program
	constant float64
}

func waitCostParts(settings config.Tickets) (parts []*part) {
	if settings.WaitCost == "" {
		return nil
	}
	for side := range max(len(settings.SideNames()), 1) {
		parts = append(parts, &part{flag: "wait-cost", source: settings.WaitCost, kind: ticket.Number, tickets: map[string]int{"t": side}})
	}
	return parts
}

func (c *waitCost) compile(parts []*part) error {
	for side, one := range parts {
		program, err := one.compile(forTicket)
		if err != nil {
			return err
		}
		c.spelling = strings.TrimSpace(one.source)
		if one.term.reads != 0 {
			c.programs[side] = program
			continue
		}
		c.constant, _ = asNumber(newInterpreter().run(program, nil, nil))
		if !isWaitCost(c.constant) {
			return one.refuse(fmt.Errorf("it is %v; give a cost from 0 to %g", c.constant, mostWaitCost))
		}
	}
	return nil
}

func isWaitCost(cost float64) bool { return cost >= 0 && cost <= mostWaitCost }

// WaitCostSpelling returns --wait-cost as it was given.
func (r *Rule) WaitCostSpelling() string { return r.waitCost.spelling }

// WaitCost returns what a second costs a ticket that has waited so many milliseconds, which
// it writes to the values. If the expression fails, or is below 0, the cost is 0 and not ok.
func (e *Evaluator) WaitCost(side int, t Values, waited int64) (cost float64, ok bool) {
	program := e.rule.waitCost.programs[side]
	if program == nil {
		return e.rule.waitCost.constant, true
	}
	t.SetWaited(waited)
	cost, _ = asNumber(e.interpreter.run(program, t, nil))
	if !isWaitCost(cost) {
		return 0, false
	}
	return math.Abs(cost), true
}
