//go:build unix

package integration

import (
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/twmb/franz-go/pkg/kadm"

	"github.com/slidematch/slidematch/config"
	"github.com/slidematch/slidematch/internal/testkit/kafkatest"
)

// grant is one ACL. Its resource is a topic unless it is one of the two below.
type grant struct {
	resource  string
	operation kadm.ACLOperation
}

const (
	theGroup            = "consumer group"
	theTransactionalIDs = "transactional id"
)

// serviceGrants are those that docs/security.md lists for run, where its topics exist.
func (d *deployment) serviceGrants() []grant {
	return []grant{
		{theGroup, kadm.OpRead},
		{theTransactionalIDs, kadm.OpWrite},
		{d.input, kadm.OpRead},
		{d.state, kadm.OpRead},
		{d.state, kadm.OpWrite},
		{d.state, kadm.OpDescribeConfigs},
		{d.output, kadm.OpWrite},
		{d.deadLetters, kadm.OpWrite},
	}
}

func (d *deployment) allow(principal string, grants ...grant) {
	d.tb.Helper()
	for _, g := range grants {
		acl := kadm.NewACLs().Operations(g.operation).ResourcePatternType(kadm.ACLPatternLiteral)
		switch g.resource {
		case theGroup:
			acl.Groups(d.group)
		case theTransactionalIDs:
			acl.TransactionalIDs(d.group + "-").ResourcePatternType(kadm.ACLPatternPrefixed)
		default:
			acl.Topics(g.resource)
		}
		d.cluster.Allow(d.tb, principal, acl)
	}
}

// logInWith has later commands log in as a new user, who has these grants and no others.
func (d *deployment) logInWith(grants ...grant) config.Kafka {
	d.tb.Helper()
	user := d.cluster.SASLUser(d.tb, config.SASLScramSHA512)
	d.allow(user.SASLUsername, grants...)
	d.reachAs(user)
	return user
}

func TestTLSWithSCRAMEndToEndOnTheDocumentedACLs(t *testing.T) {
	t.Parallel()
	d := deploy(t, kafkatest.Apache(t), 2, "--window", "2", "--hop", "1")
	file := writeFile(t, "edges.csv", []byte("u,v,w\na,b,1\nb,c,5\nc,d,2\n"))
	d.logInWith(grant{d.input, kadm.OpWrite})
	d.command("send", file, "--window-id", "secret-city").exits(0)

	user := d.logInWith(append(d.serviceGrants(), grant{d.state, kadm.OpCreate}, grant{d.output, kadm.OpCreate}, grant{d.deadLetters, kadm.OpCreate})...)
	help := d.command("run", "--help").exits(0)
	d.set("SASL_PASSWORD", "")
	d.set("SASL_PASSWORD_FILE", writeFile(t, "password", []byte(string(user.SASLPassword)+"\n")))
	m := d.run("--log-level", "debug")
	d.catchUp()
	_, metrics := m.get("/metrics")
	m.stop()
	for where, text := range map[string]string{"help": help, "metrics": metrics, "log": m.stderr.String()} {
		if text == "" || strings.Contains(text, string(user.SASLPassword)) {
			t.Errorf("the %s is empty, or shows the password", where)
		}
	}
	d.set("SASL_PASSWORD_FILE", "")

	d.logInWith(grant{d.output, kadm.OpRead})
	d.expectAsMatch(d.published()["secret-city"], "secret-city", file)

	d.logInWith(grant{theGroup, kadm.OpRead}, grant{theTransactionalIDs, kadm.OpWrite}, grant{d.input, kadm.OpRead},
		grant{d.state, kadm.OpDelete}, grant{d.group + "-repartition", kadm.OpDelete})
	d.command("reset", "--yes").exits(0)
}

func TestMutualTLSWithRepartitioningOnTheDocumentedACLs(t *testing.T) {
	t.Parallel()
	d := deploy(t, kafkatest.Apache(t), 1, smallWindow...)
	repartition := d.rekey().repartition
	grants := append(d.serviceGrants(), grant{d.output, kadm.OpRead},
		grant{repartition, kadm.OpRead}, grant{repartition, kadm.OpWrite}, grant{repartition, kadm.OpDelete})
	for _, topic := range []string{d.state, d.output, d.deadLetters, repartition} {
		grants = append(grants, grant{topic, kadm.OpCreate})
	}
	d.allow("CN="+d.group, grants...)
	d.reachAs(d.cluster.CertifiedUser(t, d.group))
	w := d.newWorkload(1, 2, 100)
	w.keyless = true
	restartMidStream(w, 777)
}

func TestEachDocumentedACLIsNeededAndNamed(t *testing.T) {
	t.Parallel()
	for missing, name := range []string{"group", "transactional id", "read input", "read state", "write state", "state config", "output", "dead letters"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			d := deploy(t, kafkatest.Apache(t), 1, smallWindow...)
			w := d.newWorkload(1, 1, 100)
			w.send(100)
			first := d.run()
			d.catchUp()
			first.stop()
			w.send(2000)
			grants := d.serviceGrants()
			resource := grants[missing].resource
			d.logInWith(slices.Delete(grants, missing, missing+1)...)
			d.run().leaving().fails("ACL", resource)
		})
	}
}

func TestEveryCommandNamesAFailureToConnect(t *testing.T) {
	t.Parallel()
	d := deploy(t, kafkatest.Apache(t), 1)
	file := writeFile(t, "edges.csv", []byte("u,v\na,b\n"))
	stranger, err := kafkatest.NewAuthority(t.TempDir())
	must(t, err)
	gone := kafkatest.Embedded(t)
	gone.Close()
	d.logInWith()
	for _, command := range [][]string{{"run", "--http-addr", "off"}, {"send", file}, {"watch"}, {"reset", "--yes"}} {
		for cause, flags := range map[string][]string{
			"ACL":                         nil,
			"wrong user name or password": {"--sasl-password", "hunter2"},
			"unknown CA":                  {"--tls-ca-file", stranger.File},
			"unreachable":                 {"--brokers", gone.Brokers()},
		} {
			p := d.command(slices.Concat(command, flags)...)
			if command[0] == "run" && cause == "unreachable" {
				p.logs(cause) // and waits for the brokers
				p.End(os.Kill)
			} else {
				p.fails(cause)
			}
			if strings.Contains(p.stderr.String(), "hunter2") {
				t.Errorf("%s shows the password", command[0])
			}
		}
	}
}
