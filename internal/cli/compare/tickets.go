package compare

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"strconv"

	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/internal/cli/progress"
	"github.com/slidematch/slidematch/internal/input"
	"github.com/slidematch/slidematch/internal/input/edgefile"
	"github.com/slidematch/slidematch/internal/window"
	"github.com/slidematch/slidematch/internal/window/capacity"
	"github.com/slidematch/slidematch/internal/window/reserve"
)

// usualFutures is the look-ahead that is shown if none is asked for.
const usualFutures = 5

// contest runs policies on the same tickets.
type contest struct {
	job *Job
	// settings have a look-ahead, and rules are those of their plan.
	settings   config.Matching
	rules      reserve.Rules
	capacities []input.Capacity
	queues     []*queue
	bar        *progress.Bar
}

func (job *Job) compareTickets(ctx context.Context, capacities []input.Capacity) error {
	c := &contest{job: job, settings: job.Matching, capacities: capacities}
	c.settings.LookAhead = cmp.Or(c.settings.LookAhead, usualFutures)
	plan, err := c.plan()
	if err != nil {
		return err
	}
	c.rules = plan.Reserves()
	if err := c.load(ctx, plan); err != nil {
		return err
	}
	c.bar = progress.New(job.Notes, "", 0)
	defer c.bar.Close()
	atOnce, err := c.rulesAt("")
	if err != nil {
		return err
	}
	atOnce.Futures = 0
	outcomes := []*outcome{c.try(ctx, "greedy batches of "+formatHop(atOnce.Hop), greedy(atOnce))}
	for _, hop := range batchHops(atOnce) {
		atOnce.Hop = hop
		outcomes = append(outcomes, c.try(ctx, "optimal batches of "+formatHop(hop), planned(atOnce)))
	}
	batches := outcomes
	own := c.try(ctx, fmt.Sprint("look-ahead ", c.rules.Futures), planned(c.rules))
	outcomes = append(outcomes, own, c.try(ctx, "best in hindsight", hindsight(c.rules)))
	c.bar.Close()
	if err := ctx.Err(); err != nil {
		return err
	}
	if err := printOutcomes(job.Out, outcomes); err != nil || job.Plot == "" {
		return err
	}
	return c.plot(ctx, batches, own)
}

// plan puts what look-ahead needs in the comparison's own words, since the user need not have asked for it.
func (c *contest) plan() (*window.Plan, error) {
	if len(c.job.Algorithms) > 0 {
		return nil, &config.Error{Flag: "algorithm", Problem: "tickets are always matched exactly, and what is compared is when they are booked; leave this out"}
	}
	if !c.settings.Assign {
		return nil, &config.Error{Flag: "rule", Problem: "a standing matching of tickets is always exact; add --assign, to compare ways of booking them"}
	}
	plan, err := window.NewFilePlan(c.settings, c.capacities)
	if refused, ok := errors.AsType[*config.Error](err); ok && refused.Flag == "look-ahead" && c.job.Matching.LookAhead == 0 {
		refused.Flag = "assign"
	}
	return plan, err
}

// rulesAt returns the rules under another wait cost. A cost's fields come after the rule's, so the tickets still fit.
func (c *contest) rulesAt(waitCost string) (reserve.Rules, error) {
	settings := c.settings
	settings.WaitCost = waitCost
	plan, err := window.NewFilePlan(settings, c.capacities)
	if err != nil {
		return reserve.Rules{}, err
	}
	return plan.Reserves(), nil
}

func (c *contest) load(ctx context.Context, plan *window.Plan) (err error) {
	job, reader := c.job, waitReader{rules: c.rules}
	if reader.capacities, err = capacity.New(c.settings.WithImplied(), c.capacities); err != nil {
		return err
	}
	options := edgefile.Options{Stdin: job.Stdin, Notes: job.Notes, Progress: progress.New(job.Notes, "", 0), Tickets: plan.Tickets()}
	file, err := edgefile.Open(ctx, job.Path, job.File, options.For(c.settings, c.capacities))
	if err != nil {
		return err
	}
	c.queues, err = reader.read(file, plan)
	err = errors.Join(err, file.Close())
	if reader.changes > 0 {
		fmt.Fprintf(job.Notes, "warning: records that change a waiting ticket: %d. They renew it, and it keeps the fields that it came with\n", reader.changes)
	}
	if reader.releases > 0 {
		fmt.Fprintf(job.Notes, "warning: releases left out: %d. They follow the pairs that were really made, and each policy makes its own\n", reader.releases)
	}
	return err
}

// batchHops lists the hop, and some multiples of it up to the window.
func batchHops(rules reserve.Rules) (hops []int64) {
	const most = 6
	steps := []int64{1, 2, 3, 6, 12, 18, 30, 60}
	scale := max(rules.Length/rules.Hop/steps[len(steps)-1], 1)
	for _, step := range steps {
		if step > 1 {
			step *= scale
		}
		if step*rules.Hop <= rules.Length && len(hops) < most {
			hops = append(hops, step*rules.Hop)
		}
	}
	return hops
}

// try holds no time limit against hindsight, which has no hops to stop at.
func (c *contest) try(ctx context.Context, name string, book policy) *outcome {
	c.bar.Label(name)
	c.bar.Set(0)
	if c.job.TimeLimit > 0 {
		var cancel func()
		ctx, cancel = context.WithTimeout(ctx, c.job.TimeLimit)
		defer cancel()
	}
	o := &outcome{name: name}
	for _, q := range c.queues {
		bookings, finished := book(ctx, q)
		if !finished {
			return &outcome{name: name, excuse: fmt.Sprint("stopped by --time-limit ", c.job.TimeLimit)}
		}
		o.add(&c.rules, q, bookings)
	}
	return o
}

// plot tries look-ahead at several wait costs. Quality leaves the costs out, so that one axis serves all.
func (c *contest) plot(ctx context.Context, batches []*outcome, own *outcome) error {
	free, err := c.rulesAt("")
	if err != nil {
		return err
	}
	var curve []*outcome
	for _, cost := range c.waitCosts(batches[1]) {
		rules, err := c.rulesAt(cost.source)
		if err != nil {
			return err
		}
		o := new(*own)
		if cost.source != c.settings.WaitCost {
			o = c.try(ctx, "look-ahead at "+cost.label, planned(rules))
		}
		o.name, curve = cost.label, append(curve, o)
	}
	for _, q := range c.queues {
		for i := range q.waits {
			q.waits[i].Cost = 0
		}
	}
	best := c.try(ctx, "best in hindsight", hindsight(free))
	c.bar.Close()
	if err := ctx.Err(); err != nil {
		return err
	}
	return os.WriteFile(c.job.Plot, drawPlot(best.value, batches, curve), 0o644)
}

type waitCost struct{ label, source string }

// waitCosts spreads around the one that was given. Otherwise they go by the cost at which a window's wait uses up a usual pair.
func (c *contest) waitCosts(usual *outcome) []waitCost {
	given, free := c.settings.WaitCost, waitCost{"0", ""}
	base, err := strconv.ParseFloat(given, 64)
	if given != "" && err != nil {
		times := func(factor string) waitCost { return waitCost{factor + " × yours", "(" + given + "\n) * " + factor} }
		return []waitCost{free, times("0.1"), times("0.3"), {"yours", given}, times("3")}
	}
	at := func(cost float64) waitCost {
		rounded, _ := strconv.ParseFloat(strconv.FormatFloat(cost, 'e', 0, 64), 64)
		return waitCost{fmt.Sprint(rounded), fmt.Sprint(rounded)}
	}
	middle := waitCost{given, given}
	if base == 0 {
		base = usual.value / float64(max(usual.pairs, 1)) / (float64(c.rules.Length) / 1000) / 2
		middle, free.source = at(base), given
	}
	return []waitCost{free, at(base / 10), at(base / 3), middle, at(3 * base)}
}
