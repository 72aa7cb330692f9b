package kafkatest

import (
	"cmp"
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/sha256"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/slidematch/slidematch/config"
)

const audience = "kafka"

var inURL = base64.RawURLEncoding.EncodeToString

// issuer signs the tokens that a secure cluster accepts.
type issuer struct {
	key *ecdsa.PrivateKey
	// keys is the URL of the file with the public key.
	keys string
}

func newIssuer(dir string) (*issuer, error) {
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	if err != nil {
		return nil, err
	}
	point, err := key.PublicKey.Bytes()
	if err != nil {
		return nil, err
	}
	path := filepath.Join(dir, "keys.json")
	set := fmt.Appendf(nil, `{"keys":[{"kty":"EC","crv":"P-256","kid":"1","x":%q,"y":%q}]}`, inURL(point[1:33]), inURL(point[33:]))
	return &issuer{key: key, keys: "file:" + path}, os.WriteFile(path, set, 0o600)
}

func (i *issuer) brokerProperties() map[string]string {
	const prefix, classes = "listener.name.sasl_ssl.oauthbearer.", "org.apache.kafka.common.security.oauthbearer."
	return map[string]string{
		prefix + "sasl.jaas.config":                   classes + "OAuthBearerLoginModule required;",
		prefix + "sasl.server.callback.handler.class": classes + "OAuthBearerValidatorCallbackHandler",
		// With any limit, a session ends when its token does.
		prefix + "connections.max.reauth.ms": "3600000",
		"sasl.oauthbearer.jwks.endpoint.url": i.keys,
		"sasl.oauthbearer.expected.audience": audience,
	}
}

// Provider gives one user's tokens for client credentials, on loopback.
type Provider struct {
	// Settings reach the cluster as that user, who is also the client and has no ACL yet.
	Settings config.Kafka
	// Down makes it answer with an error.
	Down atomic.Bool

	tb     testing.TB
	issuer *issuer
	life   time.Duration
	mutex  sync.Mutex
	issued []string
}

// OAuthUser starts the provider of a new user, whose tokens last so long.
func (c *Cluster) OAuthUser(tb testing.TB, life time.Duration) *Provider {
	tb.Helper()
	p := &Provider{Settings: c.secured(tb, saslListener), tb: tb, issuer: c.issuer, life: life}
	server := httptest.NewServer(p)
	tb.Cleanup(server.Close)
	p.Settings.SASLMechanism = config.SASLOAuthBearer
	p.Settings.OAuth = config.OAuth{OAuthTokenURL: server.URL, OAuthClientID: Name("client"), OAuthClientSecret: config.Secret(rand.Text())}
	return p
}

// Token signs a new JWT, for the cluster unless another audience is given.
func (p *Provider) Token(otherAudience string) (token string, expires time.Time) {
	expires = time.Now().Add(p.life).Truncate(time.Second)
	claims, _ := json.Marshal(map[string]any{
		"sub": p.Settings.OAuthClientID, "aud": cmp.Or(otherAudience, audience), "iat": time.Now().Unix(), "exp": expires.Unix(), "jti": rand.Text(),
	})
	token = inURL([]byte(`{"alg":"ES256","kid":"1"}`)) + "." + inURL(claims)
	digest := sha256.Sum256([]byte(token))
	r, s, err := ecdsa.Sign(rand.Reader, p.issuer.key, digest[:])
	if err != nil {
		p.tb.Error(err)
		return "", expires
	}
	token += "." + inURL(append(r.FillBytes(make([]byte, 32)), s.FillBytes(make([]byte, 32))...))
	p.mutex.Lock()
	defer p.mutex.Unlock()
	p.issued = append(p.issued, token)
	return token, expires
}

// Issued lists the tokens so far.
func (p *Provider) Issued() []string {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	return slices.Clone(p.issued)
}

func (p *Provider) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	w.Header().Set("Content-Type", "application/json")
	switch id, secret, _ := r.BasicAuth(); {
	case p.Down.Load():
		w.WriteHeader(http.StatusServiceUnavailable)
	case id != p.Settings.OAuthClientID || secret != string(p.Settings.OAuthClientSecret) || r.FormValue("grant_type") != "client_credentials":
		w.WriteHeader(http.StatusUnauthorized)
		fmt.Fprintf(w, `{"error":"invalid_client","error_description":"the secret %s is wrong"}`, r.FormValue("client_secret"))
	default:
		token, expires := p.Token(r.FormValue("audience"))
		fmt.Fprintf(w, `{"access_token":%q,"token_type":"Bearer","expires_in":%d}`, token, int(time.Until(expires).Seconds()))
	}
}
