package rule

import (
	"fmt"
	"math"
	"slices"

	"github.com/expr-lang/expr"
	"github.com/expr-lang/expr/vm"
)

// mostSteps bounds a loop with those inside it. Each item of a list that it handles is a step, and so are 64 bytes of a text.
const mostSteps = 100_000

// environment is what the library's programs see.
type environment struct {
	U         []any            `expr:"u"`
	V         []any            `expr:"v"`
	BeginLoop func(...any) any `expr:"beginLoop"`
	Spend     func(...any) any `expr:"spend"`
}

func compile(source string) (*vm.Program, error) {
	return expr.Compile(source, slices.Concat(offered, standIns, []expr.Option{expr.Env(&environment{}), expr.Optimize(false), expr.MaxNodes(0)})...)
}

// interpreter runs the library's programs.
type interpreter struct {
	machine vm.VM
	env     environment
	steps   int
}

func newInterpreter() *interpreter {
	in := new(interpreter)
	in.env.Spend = in.spend
	in.env.BeginLoop = func(args ...any) any {
		in.steps = 0
		return in.spend(args...)
	}
	return in
}

func (in *interpreter) spend(args ...any) any {
	switch v := args[0].(type) {
	case []any:
		in.steps += len(v)
	case []int:
		in.steps += len(v)
	case []string:
		in.steps += len(v)
	case map[string]any:
		in.steps += len(v)
	case string:
		in.steps += len(v) / 64
	}
	if in.steps > mostSteps {
		panic(fmt.Errorf("a loop takes more than %d steps", mostSteps)) // the library makes it the program's error
	}
	return args[0]
}

// run returns a [failure] if the program fails.
func (in *interpreter) run(program *vm.Program, u, v []any) any {
	in.env.U, in.env.V = u, v
	result, err := in.machine.Run(program, &in.env)
	if err != nil {
		return failure{}
	}
	return result
}

type failure struct{}

// allows reports whether a condition holds, which it does if it is nil.
func (in *interpreter) allows(condition *vm.Program, u, v []any) (holds, ok bool) {
	if condition == nil {
		return true, true
	}
	holds, ok = in.run(condition, u, v).(bool)
	return holds, ok
}

// weigh returns NaN for a pair that fails.
func (in *interpreter) weigh(r *Rule, u, v []any) (w float64, allowed bool) {
	switch holds, ok := in.allows(r.when, u, v); {
	case !ok:
		return math.NaN(), true
	case !holds:
		return 0, false
	}
	w, _ = asNumber(in.run(r.weight, u, v))
	return w, true
}

// Evaluator scores single pairs with the library's own interpreter. It is the reference
// that a [Scorer] must equal, and is not safe for concurrent use.
type Evaluator struct {
	rule        *Rule
	interpreter *interpreter
}

// NewEvaluator returns an evaluator.
func (r *Rule) NewEvaluator() *Evaluator { return &Evaluator{r, newInterpreter()} }

// Weigh returns the w of two tickets, or NaN if the pair is not allowed or fails.
func (e *Evaluator) Weigh(u, v Values) float64 {
	if w, allowed := e.interpreter.weigh(e.rule, u, v); allowed {
		return w + 0
	}
	return math.NaN()
}

// Values is all that a rule can read of a ticket.
type Values []any

// NewValues takes the values of a ticket's fields, as its form has read them.
func NewValues(id string, fields []any) Values {
	return append(append(make(Values, 0, ownSlots+len(fields)), id, 0.0, 0.0), fields...)
}

// ID returns the ticket's id.
func (v Values) ID() string { return v[slotID].(string) }

// SetFrom gives the time, in milliseconds, to which a ticket's wait is counted. It is for [Rule.Later].
func (v Values) SetFrom(at int64) { v[slotFrom] = float64(at) }

// SetWaited takes milliseconds.
func (v Values) SetWaited(waited int64) { v[slotWaited] = float64(waited) / 1000 }
