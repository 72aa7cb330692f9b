package kafkatest

import (
	"fmt"
	"os"
	"strings"
)

// PeakMemory returns the most bytes that a running child has had resident. The
// figure in its resource usage will not do: that starts from its parent's.
func (p *Process) PeakMemory() (int, error) {
	status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", p.Pid))
	_, peak, _ := strings.Cut(string(status), "VmHWM:")
	var kilobytes int
	if _, err := fmt.Sscan(peak, &kilobytes); err != nil {
		return 0, fmt.Errorf("the peak memory of process %d, which only Linux tells", p.Pid)
	}
	return kilobytes << 10, nil
}
