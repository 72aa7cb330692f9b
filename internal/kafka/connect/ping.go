package connect

import (
	"context"
	"fmt"
	"strings"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/slidematch/slidematch/config"
)

// Ping connects and logs in once, and explains a failure. Clients retry in
// silence, so call it at start, and whenever a client seems to be stuck. As it
// knows the settings, it can say more than [Explain] of a broker that hangs up.
func Ping(ctx context.Context, settings config.Kafka) error {
	client, err := NewClient(settings)
	if err != nil {
		return err
	}
	defer client.Close()
	// A broker that accepts the connection and then says nothing must not hold the caller for ever.
	limited, cancel := context.WithTimeout(ctx, 3*DialTimeout)
	defer cancel()
	if err = client.Ping(limited); err == nil || ctx.Err() != nil {
		return ctx.Err()
	}
	return fmt.Errorf("connecting to %s: %w", strings.Join(Addresses(settings), ","), diagnose(settings, err))
}

func diagnose(settings config.Kafka, err error) error {
	if Refused(err) {
		return Explain(err)
	}
	if !hungUp(err) {
		if known := Explain(err); is[*explained](known) {
			return known
		}
		if strings.Contains(err.Error(), "tls") && !settings.UsesTLS() {
			return &explained{cause: "the broker expects TLS: give --tls or --tls-ca-file", refused: true, err: err}
		}
		return &explained{cause: unreachable, err: err}
	}
	// A broker that is going down hangs up too, so none of these is sure enough to count as refused.
	return &explained{cause: "the broker closed the connection, most likely because " + whyHungUp(settings, err), err: err}
}

func whyHungUp(settings config.Kafka, err error) string {
	// franz-go tells the step that failed only in its text.
	atOnce := is[*kgo.ErrFirstReadEOF](err)
	switch text := err.Error(); {
	case strings.Contains(text, "after a dial"):
		return "it does not speak TLS on this port: check --brokers, or drop the --tls flags"
	case atOnce && strings.Contains(text, "api versions") && !settings.UsesTLS():
		return "it expects TLS: give --tls or --tls-ca-file"
	case settings.SASLMechanism != "":
		return "of a " + wrongPassword
	case settings.UsesTLS():
		return "it expects a SASL login (--sasl-mechanism) or a client certificate that it trusts (--tls-cert-file)"
	}
	return "it expects a SASL login (--sasl-mechanism) or TLS (--tls)"
}
