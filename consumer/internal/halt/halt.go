// Package halt marks the errors that stop the service, because going on would
// lose or garble data and trying again cannot help. Every other error is retried.
package halt

import (
	"errors"
	"fmt"

	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/internal/kafka/connect"
)

// ResetAdvice ends the messages for which a reset is the last resort.
const ResetAdvice = "stop every instance and run 'slidematch reset' to start the windows over"

type haltError struct{ error }

func (e haltError) Unwrap() error { return e.error }

// Errorf returns an error that stops the service. It should say what to do.
func Errorf(format string, args ...any) error { return haltError{fmt.Errorf(format, args...)} }

// Is reports whether err stops the service: it is marked, or a refused
// setting, or the cluster's refusal of this user.
func Is(err error) bool {
	_, marked := errors.AsType[haltError](err)
	_, badSetting := errors.AsType[*config.Error](err)
	return marked || badSetting || connect.Refused(err)
}
