package fetch

import "time"

// longestPermit is how long a slow partition may keep others from decoding their records.
const longestPermit = 100 * time.Millisecond

// permit lets a feed decode. Only a few have one at a time, since records are far larger once they are decoded.
type permit struct {
	// asking is set while the feed's goroutine waits for work, and inLine while the feed waits for a permit.
	asking, inLine bool
	// lapse is nil unless the feed has a permit.
	lapse *time.Timer
}

// CoresAreBusy reports whether as many feeds are at work as there are cores.
func (r *Reader) CoresAreBusy() bool { return int(r.working.Load()) >= r.permits-1 }

// offer puts a feed in line if it can work.
func (r *Reader) offer(f *Feed) {
	if f.asking && !f.inLine && f.lapse == nil && (len(f.queue) > 0 || f.err != nil) {
		f.inLine, r.line = true, append(r.line, f)
		r.grantPermits()
	}
}

func (r *Reader) grantPermits() {
	for r.freePermits > 0 && len(r.line) > 0 {
		f := r.line[0]
		r.line[0], r.line, f.inLine = nil, r.line[1:], false
		if f.asking {
			r.grant(f)
		}
	}
}

func (r *Reader) grant(f *Feed) {
	var lapse *time.Timer
	lapse = time.AfterFunc(longestPermit, func() {
		r.mu.Lock()
		defer r.mu.Unlock()
		if f.lapse == lapse {
			r.rest(f)
		}
	})
	f.lapse, f.asking = lapse, false
	r.freePermits--
	notify(f.ready)
}

func (r *Reader) returnPermit(f *Feed) {
	f.asking = false
	if f.lapse != nil {
		f.lapse.Stop()
		f.lapse = nil
		r.freePermits++
		r.grantPermits()
	}
}

func (r *Reader) rest(f *Feed) {
	r.returnPermit(f)
	f.resting = true
	if r.held >= r.budget {
		r.wakeAll()
	}
}
