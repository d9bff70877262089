package golang

import (
	"os"
	"os/exec"
	"syscall"
)

// inherit hands two files to a command, and returns the handles under which it has them.
func inherit(command *exec.Cmd, a, b *os.File) (first, second uintptr, err error) {
	handles := []syscall.Handle{syscall.Handle(a.Fd()), syscall.Handle(b.Fd())}
	for _, handle := range handles {
		if err := syscall.SetHandleInformation(handle, syscall.HANDLE_FLAG_INHERIT, syscall.HANDLE_FLAG_INHERIT); err != nil {
			return 0, 0, err
		}
	}
	command.SysProcAttr = &syscall.SysProcAttr{AdditionalInheritedHandles: handles}
	return a.Fd(), b.Fd(), nil
}
