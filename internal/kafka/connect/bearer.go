package connect

import (
	"context"
	"encoding/json"
	"fmt"

	"github.com/twmb/franz-go/pkg/sasl"
	"github.com/twmb/franz-go/pkg/sasl/oauth"
)

// Bearer is the mechanism OAUTHBEARER, which says so when the broker refuses a token.
type Bearer struct {
	tokens     *tokens
	extensions map[string]string
}

// Name implements [sasl.Mechanism].
func (*Bearer) Name() string { return "OAUTHBEARER" }

// Token returns the one that a login would use now.
func (b *Bearer) Token(ctx context.Context) (string, error) { return b.tokens.get(ctx) }

// Authenticate implements [sasl.Mechanism].
func (b *Bearer) Authenticate(ctx context.Context, host string) (sasl.Session, []byte, error) {
	token, err := b.Token(ctx)
	if err != nil {
		return nil, nil, err
	}
	_, first, err := oauth.Auth{Token: token, Extensions: b.extensions}.AsMechanism().Authenticate(ctx, host)
	return verdict{}, first, err
}

// verdict reads the broker's answer, which is empty unless it refuses.
type verdict struct{}

func (verdict) Challenge(answer []byte) (done bool, reply []byte, err error) {
	if len(answer) == 0 {
		return true, nil, nil
	}
	var refusal struct{ Status string }
	_ = json.Unmarshal(answer, &refusal) // the status is only a detail
	return false, nil, &explained{
		cause:   "the broker refused the OAuth token: check its issuer, audience, scope and expiry, and --oauth-extensions",
		refused: true, err: fmt.Errorf("status %q", errorCode.FindString(refusal.Status)),
	}
}
