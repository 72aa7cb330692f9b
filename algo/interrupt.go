package algo

import "errors"

// ErrInterrupted is the result of work that an [Interrupt] has ended.
var ErrInterrupted = errors.New("the solve was interrupted")

// Interrupt ends a long call from another goroutine, by being closed, as the Done channel of a
// context is. Calls of a matcher that has one must be made within [Interruptible]. Nil never interrupts.
type Interrupt <-chan struct{}

// Check leaves the enclosing [Interruptible] if the channel is closed. Algorithms call it between small steps.
func (i Interrupt) Check() {
	if i != nil {
		i.check()
	}
}

func (i Interrupt) check() {
	select {
	case <-i:
		panic(ErrInterrupted)
	default:
	}
}

// Interruptible returns the result of work, or [ErrInterrupted]. A matcher that was interrupted must not be used again.
func Interruptible(work func() error) (err error) {
	defer func() {
		switch cause := recover(); cause {
		case nil:
		case ErrInterrupted:
			err = ErrInterrupted
		default:
			panic(cause)
		}
	}()
	return work()
}
