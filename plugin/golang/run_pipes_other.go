//go:build !windows

package golang

import (
	"os"
	"os/exec"
)

// inherit hands two files to a command, and returns the descriptors under which it has them.
func inherit(command *exec.Cmd, a, b *os.File) (first, second uintptr, err error) {
	command.ExtraFiles = []*os.File{a, b}
	return 3, 4, nil
}
