//go:build unix

package main

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
)

// epsilon is the default of the commands.
const epsilon = 0.05

// output runs a program to its end.
func (b *bench) output(program string, args ...string) (string, error) {
	var stderr bytes.Buffer
	cmd := exec.CommandContext(b.ctx, program, args...)
	cmd.Stderr = &stderr
	printed, err := cmd.Output()
	if err != nil {
		return "", fmt.Errorf("%s: %w\n%s%s", program, err, printed, &stderr)
	}
	return string(printed), nil
}

// made returns the path of a file in the run's folder, and creates it the first time.
func (b *bench) made(name string, create func(path string) error) (string, error) {
	path := filepath.Join(b.dir, name)
	if _, err := os.Stat(path); err == nil {
		return path, nil
	}
	return path, create(path)
}

func (b *bench) slidematch() (string, error) {
	return b.made("slidematch", func(path string) error {
		_, err := b.output("go", "build", "-o", path, "./cmd/slidematch")
		return err
	})
}

// cppPeer returns the command line of a peer in C++.
func (b *bench) cppPeer(name string, flags ...string) ([]string, error) {
	path, err := b.made(name, func(path string) error {
		_, err := b.output("g++", append([]string{"-std=c++17", "-O3", "-DNDEBUG", "-o", path, "bench/peers/" + name + ".cpp"}, flags...)...)
		return err
	})
	return []string{path}, err
}

// javaPeer returns the command line of a class of the Java peer.
func (b *bench) javaPeer(class string) ([]string, error) {
	dir, err := b.made("java", func(path string) error {
		_, err := b.output("mvn", "--batch-mode", "--quiet", "--file", "bench/peers/streams/pom.xml", "-Doutput="+path, "compile", "dependency:copy-dependencies")
		return err
	})
	return []string{"java", "-Dorg.slf4j.simpleLogger.defaultLogLevel=warn", "-cp", dir + "/classes:" + dir + "/dependency/*", "bench." + class}, err
}

// python returns an interpreter that has the Python peers' libraries.
func (b *bench) python() (string, error) {
	dir, err := b.made("python", func(path string) error {
		_, err := b.output("python3", "-m", "venv", path)
		if err == nil {
			_, err = b.output(path+"/bin/pip", "install", "--quiet", "--requirement", "bench/peers/requirements.txt")
		}
		return err
	})
	return dir + "/bin/python", err
}

// peerRun is how a peer did on a workload.
type peerRun struct {
	// weights has an entry for each sampled snapshot.
	weights []float64
	// solving is scaled to all snapshots, and leaves out building the peer's graph.
	solving float64
}

func writeEdges(path string, edges []edge) error {
	var file []byte
	for _, e := range edges {
		file = binary.LittleEndian.AppendUint32(binary.LittleEndian.AppendUint32(file, uint32(e.u)), uint32(e.v))
		file = binary.LittleEndian.AppendUint64(file, math.Float64bits(e.w))
	}
	return os.WriteFile(path, file, 0o600)
}

// runPeer speaks the protocol of peers/peer.h.
func (b *bench) runPeer(command []string, w *workload) (*peerRun, error) {
	path, err := b.made(w.name+".edges", func(path string) error { return writeEdges(path, w.edges) })
	if err != nil {
		return nil, err
	}
	args, spans := slices.Concat(command[1:], []string{path, fmt.Sprint(epsilon)}), w.spans()
	for _, i := range w.sample() {
		args = append(args, strconv.FormatInt(spans[i].First, 10), strconv.FormatInt(spans[i].Last, 10))
	}
	printed, err := b.output(command[0], args...)
	if err != nil {
		return nil, err
	}
	run := new(peerRun)
	for line := range strings.Lines(printed) {
		var weight, whole, solving float64
		if _, err := fmt.Sscan(line, &weight, &whole, &solving); err != nil {
			return nil, fmt.Errorf("%s printed %q: %w", command[0], line, err)
		}
		run.weights = append(run.weights, weight)
		run.solving += solving * float64(len(spans)) / float64(len(w.sample()))
	}
	return run, nil
}

func (b *bench) lemon(w *workload) (*peerRun, error) {
	command, err := b.cppPeer("lemon")
	if err == nil && w.lemon == nil {
		w.lemon, err = b.runPeer(command, w)
	}
	return w.lemon, err
}
