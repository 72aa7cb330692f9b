package connect

import (
	"cmp"
	"context"
	"crypto/tls"
	"crypto/x509"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"regexp"
	"strings"
	"sync"
	"time"

	"golang.org/x/oauth2"
	"golang.org/x/oauth2/clientcredentials"

	"github.com/slidematch/slidematch/config"
)

const (
	// tokenTimeout leaves time for the login within DialTimeout.
	tokenTimeout = 5 * time.Second
	// tokenPause follows a failure, so that many connections do not all ask again.
	tokenPause = time.Second
	// unknownLife is assumed for a token that does not say when it expires.
	unknownLife = 10 * time.Minute
)

// tokens is where the OAuth tokens of some settings come from. It is safe for concurrent use.
type tokens struct {
	settings config.OAuth
	http     *http.Client

	mutex            sync.Mutex
	token            string
	failure          error
	renewAt, expires time.Time
}

// allTokens lets the many clients of a process share one token.
var allTokens sync.Map

func tokensOf(settings config.OAuth) (*tokens, error) {
	if known, ok := allTokens.Load(settings); ok {
		return known.(*tokens), nil
	}
	transport := &http.Transport{Proxy: http.ProxyFromEnvironment, DisableKeepAlives: true}
	t := &tokens{settings: settings, http: &http.Client{
		Transport: transport, Timeout: tokenTimeout,
		// The secret goes only where the settings say.
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}}
	var err error
	if settings.OAuthTokenFile != "" {
		_, err = t.readToken()
	} else if _, err = t.secret(); err == nil && settings.OAuthCAFile != "" {
		transport.TLSClientConfig = &tls.Config{MinVersion: tls.VersionTLS12}
		transport.TLSClientConfig.RootCAs, err = authorities("oauth-ca-file", settings.OAuthCAFile)
	}
	if err != nil {
		return nil, err
	}
	known, _ := allTokens.LoadOrStore(settings, t)
	return known.(*tokens), nil
}

// get renews a token when half its life is over, and uses it to its end if that fails.
func (t *tokens) get(ctx context.Context) (string, error) {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	if now := time.Now(); t.settings.OAuthTokenFile != "" {
		// The file may be empty for a moment, while it is rewritten.
		token, err := t.readToken()
		t.failure = err
		if err == nil {
			t.token, t.expires = token, cmp.Or(expiry(token), now.Add(unknownLife))
			t.failure = &explained{cause: "the token in --oauth-token-file has expired: check the program that renews it", err: fmt.Errorf("it ended at %s", t.expires.UTC().Format(time.RFC3339))}
		}
	} else if !now.Before(t.renewAt) {
		t.renew(context.WithoutCancel(ctx))
	}
	if time.Now().Before(t.expires) {
		return t.token, nil
	}
	return "", t.failure
}

func (t *tokens) renew(ctx context.Context) {
	began := time.Now()
	token, err := t.fetch(ctx)
	if err != nil {
		// While the old token lasts, a provider that does not answer must not hold up every login.
		t.failure, t.renewAt = err, time.Now().Add(max(tokenPause, time.Until(t.expires)/4))
		return
	}
	// The provider's count of seconds does not depend on this machine's clock, and the token's own time may.
	t.token, t.expires = token.AccessToken, cmp.Or(token.Expiry, expiry(token.AccessToken), began.Add(unknownLife))
	t.renewAt = began.Add(t.expires.Sub(began) / 2)
	t.failure = &explained{cause: "the token had expired when it came: check this machine's clock", err: errors.New("no valid token")}
}

var bearerToken = regexp.MustCompile(`^[!-~]+$`)

func (t *tokens) readToken() (string, error) {
	path := t.settings.OAuthTokenFile
	if strings.HasPrefix(path, "eyJ") && strings.Count(path, ".") == 2 {
		return "", &config.Error{Flag: "oauth-token-file", Problem: "give the path of a file, not the token"}
	}
	content, err := readFile("oauth-token-file", path)
	token := strings.TrimPrefix(strings.TrimSpace(string(content)), "Bearer ")
	if err == nil && (!bearerToken.MatchString(token) || token[0] == '{') {
		err = &config.Error{Flag: "oauth-token-file", Problem: path + " should hold the token, and nothing else"}
	}
	return token, err
}

func (t *tokens) secret() (string, error) {
	return secretFrom("oauth-client-secret-file", t.settings.OAuthClientSecretFile, t.settings.OAuthClientSecret)
}

func (t *tokens) fetch(ctx context.Context) (*oauth2.Token, error) {
	secret, err := t.secret()
	if err != nil {
		return nil, err
	}
	s := t.settings
	client := clientcredentials.Config{TokenURL: s.OAuthTokenURL, ClientID: s.OAuthClientID, ClientSecret: secret, Scopes: strings.Fields(s.OAuthScope)}
	if s.OAuthAudience != "" {
		client.EndpointParams = url.Values{"audience": {s.OAuthAudience}}
	}
	ctx, cancel := context.WithTimeout(context.WithValue(ctx, oauth2.HTTPClient, t.http), tokenTimeout)
	defer cancel()
	token, err := client.Token(ctx)
	if err != nil {
		return nil, explainProvider(err)
	}
	return token, nil
}

// errorCode is the shape of the codes of RFC 6749. Nothing else of an answer is repeated, since it may quote a secret.
var errorCode = regexp.MustCompile(`^[a-z_]{1,40}$`)

func explainProvider(err error) error {
	if answer, ok := errors.AsType[*oauth2.RetrieveError](err); ok {
		status := answer.Response.StatusCode
		err = errors.New(strings.TrimSpace(fmt.Sprintf("HTTP status %d %s", status, errorCode.FindString(answer.ErrorCode))))
		if status == http.StatusBadRequest || status == http.StatusUnauthorized || status == http.StatusForbidden {
			return &explained{cause: "the token URL refused the client: check --oauth-client-id, its secret and --oauth-scope", refused: true, err: err}
		}
	} else if is[x509.UnknownAuthorityError](err) {
		return &explained{cause: "the token URL's certificate comes from an unknown CA: give that CA's certificate with --oauth-ca-file", refused: true, err: errors.New("no token")}
	} else if request, ok := errors.AsType[*url.Error](err); ok {
		err = errors.New(request.Err.Error()) // or it would be taken for a broker's
	}
	return &explained{cause: "the token URL gave no token: check --oauth-token-url, and that the provider is up", err: err}
}

// expiry returns the time in a JWT, or the zero time for any other token.
func expiry(token string) time.Time {
	var claims struct{ Exp float64 }
	if parts := strings.Split(token, "."); len(parts) == 3 {
		if text, err := base64.RawURLEncoding.DecodeString(parts[1]); err == nil && json.Unmarshal(text, &claims) == nil && claims.Exp > 0 {
			return time.UnixMilli(int64(min(claims.Exp, 1e12) * 1000))
		}
	}
	return time.Time{}
}
