package consumer

import (
	"errors"
	"fmt"
	"maps"
	"strings"

	"github.com/slidematch/slidematch/consumer/internal/halt"
	"github.com/slidematch/slidematch/consumer/internal/lineage"
	"github.com/slidematch/slidematch/consumer/internal/statelog"
	"github.com/slidematch/slidematch/internal/window"
)

// errRevisionDue ends a session, so that the next one carries its state over.
var errRevisionDue = errors.New("every member now reads the newest state format, so the settings can change")

// choosePlan decides under which settings a partition goes on, and makes the head say so. They are this
// instance's own, unless the state has a higher revision, or a member could not read what a change would write.
func (m *matching) choosePlan(saved *statelog.Head) error {
	own := &m.store.head
	changes := strings.Join(differences(saved.Settings, own.Settings, "--%s was %q and is %q"), ", ")
	if changes != "" && own.Revision == saved.Revision {
		return halt.Errorf("the saved state does not fit: it was made with other settings: %s; go back to those, give --revision %d to carry it over, use a new --group, or %s",
			changes, saved.Revision+1, halt.ResetAdvice)
	}
	present, err := lineage.Plan(saved, m.plan.PlanOfShape)
	if err == nil && changes != "" && own.Revision > saved.Revision {
		var next *window.Plan
		if next, err = m.plan.After(present); err == nil && m.peers.format() == statelog.Version {
			m.plan = next
			lineage.Succeed(own, saved)
			m.log.Info("carrying the state over to new settings", "revision", own.Revision, "from_revision", saved.Revision, "settings", changes)
			return nil
		}
		m.revisionWaits = true
	}
	if err != nil {
		return refuseRevision(saved, err)
	}
	m.plan, own.Epoch, own.Earlier = present, saved.Epoch, saved.Earlier
	if changes == "" {
		own.Revision = max(own.Revision, saved.Revision)
		return nil
	}
	m.log.Warn("running a partition under the settings of its state, and not under this instance's",
		"revision", own.Revision, "state_revision", saved.Revision, "settings", changes, "waits_for_upgrade", m.revisionWaits)
	own.Revision, own.Settings, own.Capacities = saved.Revision, maps.Clone(saved.Settings), present.SavedCapacities()
	m.decoder, m.fastClocks = m.decoder.For(present.Removal(), present.Tickets()), m.fastClocks.with(present.Hop)
	return nil
}

func refuseRevision(saved *statelog.Head, why error) error {
	if errors.Is(why, window.ErrNoCapacities) {
		why = fmt.Errorf("%w; start this release once with that file, which saves a copy of up to 1 MiB", why)
	}
	return halt.Errorf("the saved state cannot be carried over: %w; go back to the settings of --revision %d, use a new --group, or %s", why, saved.Revision, halt.ResetAdvice)
}

// refuseFolded names the way out that costs least.
func refuseFolded(saved *statelog.Head, windowID string, why error) error {
	return refuseRevision(saved, fmt.Errorf("window id %q: %w; drop it with 'slidematch reset --only-window-id'", windowID, why))
}
