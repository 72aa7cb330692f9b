package consumer

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/slidematch/slidematch/consumer/internal/halt"
	"github.com/slidematch/slidematch/consumer/internal/statelog"
	"github.com/slidematch/slidematch/consumer/internal/topics"
	"github.com/slidematch/slidematch/internal/window"
)

// headOf describes the state that this instance makes.
func headOf(group string, layout *topics.Layout, plan *window.Plan) statelog.Head {
	head := statelog.Head{
		Version:    statelog.Version,
		Group:      group,
		Input:      layout.Input.Name,
		InputID:    layout.Input.ID.String(),
		Partitions: layout.Keyed().Partitions,
		Settings:   map[string]string{},
	}
	for _, setting := range plan.Shape() {
		head.Settings[setting.Name] = setting.Value
	}
	if layout.Repartitioned() {
		head.RepartitionID = layout.Repartition.ID.String()
	}
	return head
}

// checkHead refuses state that this instance would misread.
func checkHead(saved *statelog.Head, wanted statelog.Head) error {
	var problem string
	switch differences := differences(saved.Settings, wanted.Settings); {
	case saved.Group != wanted.Group:
		return halt.Errorf("the saved state belongs to group %s; give each group a --state-topic of its own", saved.Group)
	case saved.Input != wanted.Input:
		problem = fmt.Sprintf("it was made from --input-topic %s; go back to that", saved.Input)
	case saved.InputID != wanted.InputID:
		return topics.Recreated(wanted.Input)
	case saved.RepartitionID == "" && wanted.RepartitionID != "":
		problem = "it was made without --window-id-field; leave that out"
	case saved.RepartitionID != "" && wanted.RepartitionID == "":
		problem = "it was made with --window-id-field; give that again"
	case saved.RepartitionID != wanted.RepartitionID:
		problem = "it was made through another repartition topic; name the right --repartition-topic"
	case saved.Partitions != wanted.Partitions:
		return halt.Errorf("the input gained partitions, from %d to %d, which moves window ids away from their state; %s",
			saved.Partitions, wanted.Partitions, halt.ResetAdvice)
	case len(differences) > 0:
		problem = "it was made with other settings: " + strings.Join(differences, ", ") + "; go back to those"
	default:
		return nil
	}
	return halt.Errorf("the saved state does not fit: %s, use a new --group, or %s", problem, halt.ResetAdvice)
}

func differences(saved, wanted map[string]string) (found []string) {
	all := map[string]string{}
	maps.Copy(all, saved)
	maps.Copy(all, wanted)
	for _, flag := range slices.Sorted(maps.Keys(all)) {
		if saved[flag] != wanted[flag] {
			found = append(found, fmt.Sprintf("--%s was %q and is %q", flag, saved[flag], wanted[flag]))
		}
	}
	return found
}
