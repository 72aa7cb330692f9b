//go:build unix

package integration

import (
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/slidematch/slidematch/internal/testkit/kafkatest"
	"github.com/slidematch/slidematch/internal/testkit/testtool"
)

// postgres is a PostgreSQL server on loopback, whose log can be decoded.
type postgres struct{ programs, port string }

// postgresPrograms finds the server's folder, which Debian keeps off the PATH.
func postgresPrograms(tb testing.TB) string {
	tb.Helper()
	if found, _ := filepath.Glob("/usr/lib/postgresql/*/bin/initdb"); len(found) > 0 {
		return filepath.Dir(found[len(found)-1])
	}
	return filepath.Dir(testtool.Path(tb, "initdb"))
}

func startPostgres(tb testing.TB) *postgres {
	tb.Helper()
	db := &postgres{programs: postgresPrograms(tb), port: freePort(tb)}
	data, remove, err := kafkatest.TempDir("")
	must(tb, err)
	tb.Cleanup(remove)
	attributes := new(syscall.SysProcAttr)
	if os.Geteuid() == 0 { // PostgreSQL does not run as root
		const nobody = 65534
		must(tb, os.Chown(data, nobody, nobody))
		attributes.Credential = &syscall.Credential{Uid: nobody, Gid: nobody}
	}
	run := func(program string, args ...string) *process {
		cmd := exec.Command(filepath.Join(db.programs, program), append(args, "-D", data)...)
		cmd.Dir, cmd.SysProcAttr = data, attributes
		return start(tb, cmd)
	}
	run("initdb", "--username=postgres", "--auth=trust", "--encoding=UTF8", "--locale=C", "--no-sync").exits(0)
	server := run("postgres", "-h", "127.0.0.1", "-p", db.port, "-F", "--unix_socket_directories=", "--wal_level=logical")
	tb.Cleanup(func() { server.End(syscall.SIGQUIT) }) // it then frees its shared memory
	server.logs("ready to accept connections")
	return db
}

func (db *postgres) client(tb testing.TB, statements string) *process {
	tb.Helper()
	psql := exec.Command(filepath.Join(db.programs, "psql"), "-h", "127.0.0.1", "-p", db.port, "-U", "postgres", "-XqAt", "-v", "ON_ERROR_STOP=1")
	psql.Stdin = strings.NewReader(statements)
	return start(tb, psql)
}

// run carries out statements, and returns what they print.
func (db *postgres) run(tb testing.TB, statements string) string {
	tb.Helper()
	return strings.TrimSpace(db.client(tb, statements).exits(0))
}

func freePort(tb testing.TB) string {
	tb.Helper()
	address, err := kafkatest.FreeAddress()
	must(tb, err)
	_, port, _ := net.SplitHostPort(address)
	return port
}
