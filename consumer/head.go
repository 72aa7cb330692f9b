package consumer

import (
	"fmt"
	"maps"
	"slices"

	"github.com/twmb/franz-go/pkg/kadm"

	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/consumer/internal/halt"
	"github.com/slidematch/slidematch/consumer/internal/statelog"
	"github.com/slidematch/slidematch/consumer/internal/topics"
	"github.com/slidematch/slidematch/internal/window"
)

// headOf describes the state that this instance makes. The stage gives it the version that the group can read.
func headOf(settings *config.Service, layout *topics.Layout, plan *window.Plan) statelog.Head {
	head := statelog.Head{
		Group:      settings.Group,
		Input:      layout.Input.Name,
		InputID:    layout.Input.ID.String(),
		Partitions: layout.Keyed().Partitions,
		Settings:   map[string]string{},
		Capacities: plan.SavedCapacities(),
		Revision:   settings.Revision,
	}
	for _, setting := range shapeOf(settings, plan) {
		head.Settings[setting.Name] = setting.Value
	}
	if layout.Repartitioned() {
		head.RepartitionID = layout.Repartition.ID.String()
	}
	return head
}

// shapeOf adds to the plan's shape a format of keys that changes their window ids.
func shapeOf(settings *config.Service, plan *window.Plan) []window.Setting {
	if format := settings.KeyFormat; format != "" && format != config.KeyString {
		return append(plan.Shape(), window.Setting{Name: "key-format", Value: format})
	}
	return plan.Shape()
}

// noID stands for the id of a topic on brokers that give none.
var noID = kadm.TopicID{}.String()

func sameID(a, b string) bool { return a == b || a == noID || b == noID }

// keepIDs fills in the ids that the brokers no longer give.
func keepIDs(head statelog.Head, saved *statelog.Head) statelog.Head {
	if head.InputID == noID {
		head.InputID = saved.InputID
	}
	if head.RepartitionID == noID {
		head.RepartitionID = saved.RepartitionID
	}
	return head
}

// checkHead refuses state that this instance would misread, whatever its revision.
func checkHead(saved *statelog.Head, wanted statelog.Head) error {
	var problem string
	switch {
	case saved.Group != wanted.Group:
		return halt.Errorf("the saved state belongs to group %s; give each group a --state-topic of its own", saved.Group)
	case saved.Input != wanted.Input:
		problem = fmt.Sprintf("it was made from --input-topic %s; go back to that", saved.Input)
	case !sameID(saved.InputID, wanted.InputID):
		return topics.Recreated(wanted.Input)
	case saved.Settings["key-format"] != wanted.Settings["key-format"]:
		problem = fmt.Sprintf("it was made with --key-format %q; go back to that", saved.Settings["key-format"])
	case saved.RepartitionID == "" && wanted.RepartitionID != "":
		problem = "it was made without --window-id-field or --fixed-window-id; leave that out"
	case saved.RepartitionID != "" && wanted.RepartitionID == "":
		problem = "it was made with --window-id-field or --fixed-window-id; give that again"
	case !sameID(saved.RepartitionID, wanted.RepartitionID):
		problem = "it was made through another repartition topic; name the right --repartition-topic"
	case saved.Partitions != wanted.Partitions:
		return halt.Errorf("the input gained partitions, from %d to %d, which moves window ids away from their state; %s",
			saved.Partitions, wanted.Partitions, halt.ResetAdvice)
	default:
		return nil
	}
	return halt.Errorf("the saved state does not fit: %s, use a new --group, or %s", problem, halt.ResetAdvice)
}

func differences(saved, wanted map[string]string, format string) (found []string) {
	all := map[string]string{}
	maps.Copy(all, saved)
	maps.Copy(all, wanted)
	for _, flag := range slices.Sorted(maps.Keys(all)) {
		if saved[flag] != wanted[flag] {
			before, after := excerpts([]rune(saved[flag]), []rune(wanted[flag]))
			found = append(found, fmt.Sprintf(format, flag, before, after))
		}
	}
	return found
}

// excerpts shows two long values around their first difference, since a rule may fill pages.
func excerpts(a, b []rune) (string, string) {
	const longestWhole, margin = 256, 40
	if max(len(a), len(b)) <= longestWhole {
		return string(a), string(b)
	}
	common := 0
	for common < min(len(a), len(b)) && a[common] == b[common] {
		common++
	}
	excerpt := func(value []rune) string {
		from, to := max(common-margin, 0), min(common+margin, len(value))
		text := string(value[from:to])
		if from > 0 {
			text = "…" + text
		}
		if to < len(value) {
			text += "…"
		}
		return text
	}
	return excerpt(a), excerpt(b)
}
