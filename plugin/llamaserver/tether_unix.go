//go:build unix

package llamaserver

import (
	"os/exec"
	"syscall"
)

// startTethered starts a command that cannot outlive this process, even if
// this process is killed. Calling release kills it too.
//
// A shell leads a new process group and waits on a pipe that only we hold. The
// kernel closes the pipe when we die, and the shell then kills its group, which
// the command has joined. This works on macOS, which has no parent-death signal.
func startTethered(cmd *exec.Cmd) (release func(), err error) {
	watchdog := exec.Command("/bin/sh", "-c", "read -r line; kill -s KILL 0")
	watchdog.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	pipe, err := watchdog.StdinPipe()
	if err != nil {
		return nil, err
	}
	if err := watchdog.Start(); err != nil {
		return nil, err
	}
	release = func() {
		_ = pipe.Close()
		_ = watchdog.Wait() // it always ends by its own signal
	}
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true, Pgid: watchdog.Process.Pid}
	if err := cmd.Start(); err != nil {
		release()
		return nil, err
	}
	return release, nil
}
