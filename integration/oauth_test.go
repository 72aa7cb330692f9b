//go:build unix

package integration

import (
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kadm"

	"github.com/slidematch/slidematch/internal/testkit/kafkatest"
)

// logInByOAuth has later commands log in as a new client, with the grants of run, send and watch.
func (d *deployment) logInByOAuth(life time.Duration) *kafkatest.Provider {
	provider := d.cluster.OAuthUser(d.tb, life)
	user := provider.Settings
	d.allow(user.OAuthClientID, append(d.serviceGrants(), grant{d.input, kadm.OpWrite}, grant{d.output, kadm.OpRead},
		grant{d.state, kadm.OpCreate}, grant{d.output, kadm.OpCreate}, grant{d.deadLetters, kadm.OpCreate})...)
	d.reachAs(user)
	return provider
}

func expectNoSecret(t *testing.T, provider *kafkatest.Provider, processes ...*process) {
	t.Helper()
	for _, p := range processes {
		for _, secret := range append(provider.Issued(), string(provider.Settings.OAuthClientSecret), "hunter2") {
			if signature := secret[strings.LastIndexByte(secret, '.')+1:]; strings.Contains(p.stderr.String()+p.stdout.String(), signature) {
				t.Errorf("%q shows a token or a secret", p.cmd.Args[1:])
			}
		}
	}
}

func TestOAuthAcrossTheExpiryOfTokens(t *testing.T) {
	t.Parallel()
	const life = 8 * time.Second
	for _, source := range []string{"client credentials", "token file"} {
		t.Run(source, func(t *testing.T) {
			t.Parallel()
			d := deploy(t, kafkatest.Apache(t), 2, "--window", "4", "--hop", "1")
			provider, renew := d.logInByOAuth(life), func() {}
			if source == "token file" {
				path := writeFile(t, "token", nil)
				renew = func() {
					token, _ := provider.Token("")
					must(t, os.WriteFile(path+".new", []byte(token+"\n"), 0o600))
					must(t, os.Rename(path+".new", path))
				}
				d.set("OAUTH_TOKEN_URL", "")
				d.set("OAUTH_CLIENT_ID", "")
				d.set("OAUTH_CLIENT_SECRET", "")
				d.set("OAUTH_TOKEN_FILE", path)
			}
			renew()
			m := d.run("--log-level", "debug")
			d.await("the output topic", func() bool { renew(); return strings.Contains(m.stderr.String(), "started") })
			watcher := d.command("watch")

			binary, err := installed()
			must(t, err)
			cmd := exec.Command(binary, "send", "-", "--window-id", "nyc")
			cmd.Env = d.variables
			pipe, err := cmd.StdinPipe()
			must(t, err)
			sender, rows, count := start(t, cmd), "u,v,w\n", 0
			fmt.Fprint(pipe, rows)
			// Once a snapshot has come, each command has logged in. Then its first token must run out.
			var seen time.Time
			for ; seen.IsZero() || time.Since(seen) < life+2*time.Second; count++ {
				row := fmt.Sprintf("%d,%d,%d\n", count%7, 7+count%5, 1+count%11)
				rows += row
				fmt.Fprint(pipe, row)
				if renew(); seen.IsZero() && watcher.stdout.String() != "" {
					seen = time.Now()
				} else if seen.IsZero() && count == 500 {
					t.Fatal("no snapshot came")
				}
				time.Sleep(200 * time.Millisecond)
			}
			must(t, pipe.Close())
			d.await("every snapshot", func() bool {
				renew()
				return strings.Contains(watcher.stdout.String(), fmt.Sprintf(`"last":%d,`, count))
			})
			sender.exits(0)
			m.stop()
			if said := sender.stderr.String(); strings.Contains(said, "unknown") {
				t.Errorf("send lost a connection: %s", said)
			}
			if issued := len(provider.Issued()); source == "client credentials" && (issued < 6 || issued > count) {
				t.Errorf("three commands took %d tokens", issued)
			}
			expectNoSecret(t, provider, m.process, watcher, sender)
			d.reachAs(d.cluster.Settings)
			d.set("OAUTH_TOKEN_FILE", "")
			d.expectAsMatch(d.published()["nyc"], "nyc", writeFile(t, "edges.csv", []byte(rows)))
		})
	}
}

func TestEveryCommandNamesAFailureOfOAuth(t *testing.T) {
	t.Parallel()
	d := deploy(t, kafkatest.Apache(t), 1)
	file, provider := writeFile(t, "edges.csv", []byte("u,v\na,b\n")), d.logInByOAuth(time.Hour)
	for _, command := range [][]string{{"run", "--http-addr", "off"}, {"send", file}, {"watch"}, {"reset", "--yes"}} {
		for cause, flags := range map[string][]string{
			"the token URL refused the client":   {"--oauth-client-secret", "hunter2"},
			"the broker refused the OAuth token": {"--oauth-audience", "another"},
		} {
			p := d.command(slices.Concat(command, flags)...)
			p.fails(cause)
			expectNoSecret(t, provider, p)
		}
	}
	provider.Down.Store(true)
	m := d.run()
	m.logs("the token URL gave no token")
	provider.Down.Store(false)
	m.logs("started")
	d.command("send", file).exits(0)
	d.catchUp()
	m.stop()
	d.allow(provider.Settings.OAuthClientID, grant{d.state, kadm.OpDelete}, grant{d.group + "-repartition", kadm.OpDelete})
	d.command("reset", "--yes").exits(0)
}
