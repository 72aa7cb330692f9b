package kafkatest

import (
	"cmp"
	"context"
	"crypto/sha256"
	_ "embed"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
)

//go:embed pom.xml
var pom []byte

// Version is the release of Apache Kafka that the tests run. The variable KAFKA_VERSION chooses another.
func Version() string { return cmp.Or(os.Getenv("KAFKA_VERSION"), "4.1.2") }

// missingProgram is a program that is not on the PATH.
type missingProgram string

func (p missingProgram) Error() string { return "Apache Kafka needs " + string(p) + " on the PATH" }

func require(programs ...string) error {
	for _, program := range programs {
		if _, err := exec.LookPath(program); err != nil {
			return missingProgram(program)
		}
	}
	return nil
}

// classPath returns Apache Kafka's class path, fetching the jars the first time.
func classPath(ctx context.Context) (string, error) {
	cache, err := os.UserCacheDir()
	if err != nil {
		cache = os.TempDir()
	}
	sum := sha256.Sum256(pom)
	jars := filepath.Join(cache, "slidematch", fmt.Sprintf("kafka-%s-%x", Version(), sum[:6]))
	if !exists(jars) {
		if err := fetch(ctx, jars); err != nil {
			return "", fmt.Errorf("fetching Apache Kafka: %w", err)
		}
	}
	return filepath.Join(jars, "*"), nil
}

// fetch works in a folder of its own, with its own Maven repository, and renames
// the result into place. Test binaries that race here therefore need no lock.
func fetch(ctx context.Context, jars string) error {
	if err := require("mvn"); err != nil {
		return err
	}
	if err := os.MkdirAll(filepath.Dir(jars), 0o755); err != nil {
		return err
	}
	work, remove, err := TempDir(filepath.Dir(jars))
	if err != nil {
		return err
	}
	defer remove()
	if err := os.WriteFile(filepath.Join(work, "pom.xml"), pom, 0o644); err != nil {
		return err
	}
	fetched := filepath.Join(work, "jars")
	maven := exec.CommandContext(ctx, "mvn", "--batch-mode", "--quiet", "--strict-checksums",
		"-Dmaven.repo.local="+filepath.Join(work, "repository"), "-DoutputDirectory="+fetched, "-Dkafka.version="+Version(),
		"org.apache.maven.plugins:maven-dependency-plugin:3.6.1:copy-dependencies")
	maven.Dir = work
	if err := runTethered(maven); err != nil {
		return err
	}
	if err := os.Rename(fetched, jars); err != nil && !exists(jars) {
		return err
	}
	return nil
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}
