// Package lineage turns the settings in a head, the earlier ones too, into the plan that restores its state.
package lineage

import (
	"maps"
	"slices"

	"github.com/slidematch/slidematch/consumer/internal/statelog"
	"github.com/slidematch/slidematch/internal/window"
)

// Plan takes what makes the plan of one set of settings, and of its copy of the capacities file.
func Plan(head *statelog.Head, planOf func(shape map[string]string, capacities []byte) (*window.Plan, error)) (plan *window.Plan, err error) {
	for _, shape := range append(slices.Clip(head.Earlier), statelog.Shape{Settings: head.Settings, Capacities: head.Capacities}) {
		settings := maps.Clone(shape.Settings)
		delete(settings, "key-format") // no window knows of it
		next, err := planOf(settings, shape.Capacities)
		switch {
		case err != nil:
			return nil, err
		case plan == nil:
			plan = next.AtEpoch(head.Epoch - len(head.Earlier))
		default:
			if plan, err = next.After(plan); err != nil {
				return nil, err
			}
		}
	}
	return plan, nil
}

// Succeed makes a head the successor of a saved one. Where that has no copy of a capacities file, the two have the same file.
func Succeed(head, saved *statelog.Head) {
	last := statelog.Shape{Settings: saved.Settings, Capacities: saved.Capacities}
	if last.Capacities == nil && last.Settings["capacities"] == head.Settings["capacities"] {
		last.Capacities = head.Capacities
	}
	head.Epoch, head.Earlier = saved.Epoch+1, append(slices.Clip(saved.Earlier), last)
}

// ForgetBefore drops the settings that no checkpoint or journal has any more.
func ForgetBefore(head *statelog.Head, epoch int) {
	if head.Earlier = head.Earlier[len(head.Earlier)-(head.Epoch-epoch):]; len(head.Earlier) == 0 {
		head.Earlier = nil
	}
}
