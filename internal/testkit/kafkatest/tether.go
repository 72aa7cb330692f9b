package kafkatest

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strconv"
	"sync"
)

// Process is a child that cannot outlive this process, even if this one is killed.
type Process struct {
	*os.Process
	// Exited is closed once the child has ended. Its command then has a ProcessState.
	Exited <-chan struct{}
}

// Tether starts a command as a [Process].
func Tether(cmd *exec.Cmd) (*Process, error) {
	if err := cmd.Start(); err != nil {
		return nil, err
	}
	cancel, err := atExit(`kill -9 "$1"`, strconv.Itoa(cmd.Process.Pid))
	if err != nil {
		_ = cmd.Process.Kill()
		_ = cmd.Wait()
		return nil, err
	}
	exited := make(chan struct{})
	go func() {
		_ = cmd.Wait() // the caller reads the status from ProcessState
		cancel()
		close(exited)
	}()
	return &Process{Process: cmd.Process, Exited: exited}, nil
}

// Running reports whether the child has yet to end.
func (p *Process) Running() bool {
	select {
	case <-p.Exited:
		return false
	default:
		return true
	}
}

// End sends a signal and waits for the child to end.
func (p *Process) End(signal os.Signal) {
	_ = p.Signal(signal) // fails only if it has ended already
	<-p.Exited
}

func runTethered(cmd *exec.Cmd) error {
	var output bytes.Buffer
	cmd.Stdout, cmd.Stderr = &output, &output
	process, err := Tether(cmd)
	if err != nil {
		return err
	}
	<-process.Exited
	if !cmd.ProcessState.Success() {
		return fmt.Errorf("%s: %v\n%s", cmd.Args[0], cmd.ProcessState, &output)
	}
	return nil
}

// TempDir makes a folder under parent, or under the system's temporary folder,
// that goes when remove is called or this process ends.
func TempDir(parent string) (dir string, remove func(), err error) {
	if dir, err = os.MkdirTemp(parent, "slidematch-test-"); err != nil {
		return "", nil, err
	}
	// The pause lets the processes that write there die first.
	cancel, err := atExit(`sleep 1; rm -rf "$1"`, dir)
	if err != nil {
		_ = os.Remove(dir)
		return "", nil, err
	}
	return dir, func() {
		_ = os.RemoveAll(dir)
		cancel()
	}, nil
}

// lifelines keeps the pipes of atExit from the garbage collector, which would close them.
var lifelines sync.Map

// atExit has a shell run a script when this process ends, however it ends: the
// shell waits on a pipe that only the kernel will close.
func atExit(script, argument string) (cancel func(), err error) {
	if err := require("sh"); err != nil {
		return nil, err
	}
	shell := exec.Command("sh", "-c", `trap '' HUP INT QUIT TERM; read -r _; `+script, "sh", argument)
	var lifeline io.Closer
	if lifeline, err = shell.StdinPipe(); err != nil {
		return nil, err
	}
	if err := shell.Start(); err != nil {
		return nil, err
	}
	lifelines.Store(shell, lifeline)
	return sync.OnceFunc(func() {
		_ = shell.Process.Kill()
		_ = shell.Wait()
		lifelines.Delete(shell)
	}), nil
}
