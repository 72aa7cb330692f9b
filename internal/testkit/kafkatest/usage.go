package kafkatest

import (
	"fmt"
	"os"
	"strconv"
	"strings"
	"time"
)

// CPUTime returns how long a running child has used a processor.
func (p *Process) CPUTime() (time.Duration, error) {
	const userField, tick = 11, 10 * time.Millisecond // counted from the field after the name
	stat, _ := os.ReadFile(fmt.Sprintf("/proc/%d/stat", p.Pid))
	fields := strings.Fields(string(stat[strings.LastIndexByte(string(stat), ')')+1:]))
	if len(fields) <= userField+1 {
		return 0, fmt.Errorf("the CPU time of process %d, which only Linux tells", p.Pid)
	}
	user, _ := strconv.Atoi(fields[userField])
	system, _ := strconv.Atoi(fields[userField+1])
	return time.Duration(user+system) * tick, nil
}

// Sockets counts those that a running child has open.
func (p *Process) Sockets() (count int, err error) {
	dir := fmt.Sprintf("/proc/%d/fd/", p.Pid)
	files, err := os.ReadDir(dir)
	if err != nil {
		return 0, fmt.Errorf("the sockets of process %d, which only Linux tells", p.Pid)
	}
	for _, file := range files {
		if target, _ := os.Readlink(dir + file.Name()); strings.HasPrefix(target, "socket:") {
			count++
		}
	}
	return count, nil
}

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
