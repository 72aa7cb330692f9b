package connect

import (
	"encoding/base64"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/slidematch/slidematch/config"
)

func TestATokenIsRenewedHalfwayAndOutlastsAnOutage(t *testing.T) {
	var issued atomic.Int32
	var down atomic.Bool
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if w.Header().Set("Content-Type", "application/json"); down.Load() || r.FormValue("scope") != "a b" {
			http.Error(w, "the secret hunter2 is fine, but we are down", http.StatusBadGateway)
			return
		}
		fmt.Fprintf(w, `{"access_token":"t%d","expires_in":3600}`, issued.Add(1))
	}))
	defer server.Close()
	settings := config.OAuth{OAuthTokenURL: server.URL, OAuthClientID: "me", OAuthClientSecret: "hunter2", OAuthScope: "a b"}
	after := func(passed time.Duration) string {
		source, err := tokensOf(settings)
		if err != nil {
			t.Fatal(err)
		}
		source.renewAt, source.expires = source.renewAt.Add(-passed), source.expires.Add(-passed)
		token, err := source.get(t.Context())
		if err != nil && !Refused(err) {
			return err.Error()
		}
		return token
	}
	got := []string{after(0), after(20 * time.Minute), after(11 * time.Minute)}
	down.Store(true)
	got = append(got, after(31*time.Minute), after(30*time.Minute))
	down.Store(false)
	got = append(got, after(tokenPause))
	if want := "t1|t1|t2|t2|the token URL gave no token: check --oauth-token-url, and that the provider is up (HTTP status 502)|t3"; strings.Join(got, "|") != want {
		t.Errorf("got %q", got)
	}
}

func TestATokenFile(t *testing.T) {
	jwt := func(expires time.Time) string {
		return "e30." + base64.RawURLEncoding.EncodeToString(fmt.Appendf(nil, `{"exp":%d}`, expires.Unix())) + ".signature"
	}
	source, valid := &tokens{settings: config.OAuth{OAuthTokenFile: filepath.Join(t.TempDir(), "token")}}, jwt(time.Now().Add(time.Hour))
	for _, c := range []struct{ content, want string }{
		{`{"access_token":"secret"}`, "should hold the token, and nothing else"},
		{"opaque\r\n", "opaque"},
		{valid, valid},
		{"", valid},
		{jwt(time.Unix(1e9, 0)), "has expired: check the program that renews it (it ended at 2001-09-09T01:46:40Z)"},
	} {
		if err := os.WriteFile(source.settings.OAuthTokenFile, []byte(c.content), 0o600); err != nil {
			t.Fatal(err)
		}
		got, err := source.get(t.Context())
		if err != nil {
			got = err.Error()
		}
		if !strings.HasSuffix(got, c.want) {
			t.Errorf("%q: got %q, want %q", c.content, got, c.want)
		}
	}
}
