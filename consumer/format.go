package consumer

import (
	"time"

	"github.com/slidematch/slidematch/consumer/internal/legacy"
	"github.com/slidematch/slidematch/consumer/internal/statelog"
)

// upgradePause is how often a partition in an earlier format looks whether it may leave it.
const upgradePause = time.Second

// mayUpgrade reports whether every member reads a newer format than the partition's state has.
func (m *matching) mayUpgrade() bool { return m.saved.Version() < m.peers.format() }

// upgrade has the newest format committed as soon as it may be, and returns when to look again.
func (m *matching) upgrade() time.Time {
	if m.revisionWaits && m.peers.format() == statelog.Version {
		m.at.ending = errRevisionDue
	}
	if m.saved.Version() == statelog.Version && !m.revisionWaits {
		return m.at.never()
	}
	m.at.open.forced = m.at.open.forced || m.mayUpgrade()
	return m.at.now.Add(upgradePause)
}

// sealHead has the open transaction write the head, if that has changed.
func (m *matching) sealHead() {
	if m.at.open.forced || m.mayUpgrade() {
		m.store.head.Version = m.peers.format()
		m.saved.SetHead(m.store.head)
		m.followFormat()
	}
}

// followFormat has the windows write their next journals in the log's format.
func (m *matching) followFormat() {
	if layout := legacy.LayoutFor(m.saved.Version()); layout != m.layout {
		m.layout = layout
		for _, w := range m.windows {
			w.window.SaveAs(layout)
		}
	}
}
