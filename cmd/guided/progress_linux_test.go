package main

import (
	"bufio"
	"fmt"
	"io"
	"os"
	"strings"
	"syscall"
	"testing"

	"golang.org/x/sys/unix"
)

// openTerminal returns the two ends of a new pseudo-terminal.
func openTerminal(t *testing.T) (screen, device *os.File) {
	screen, err := os.OpenFile("/dev/ptmx", os.O_RDWR, 0)
	must(t, err)
	t.Cleanup(func() { must(t, screen.Close()) })
	must(t, unix.IoctlSetPointerInt(int(screen.Fd()), unix.TIOCSPTLCK, 0))
	number, err := unix.IoctlGetInt(int(screen.Fd()), unix.TIOCGPTN)
	must(t, err)
	device, err = os.OpenFile(fmt.Sprint("/dev/pts/", number), os.O_RDWR|syscall.O_NOCTTY, 0)
	must(t, err)
	return screen, device
}

func TestProgressIsDrawnOnATerminalAndWiped(t *testing.T) {
	screen, device := openTerminal(t)
	cmd := guided(t, "sample", "--context", "paper", "--length", "40", "-n", "1000000000")
	cmd.Stderr = device
	must(t, cmd.Start())
	must(t, device.Close())

	shown := bufio.NewReader(screen)
	for line := ""; !strings.Contains(line, "sampling") || !strings.Contains(line, "/1000000000"); {
		var err error
		line, err = shown.ReadString('\r')
		must(t, err)
	}
	must(t, cmd.Process.Signal(os.Interrupt))
	rest, _ := io.ReadAll(shown) // ends in an error when the command closes the terminal
	if status := exitStatus(cmd.Wait()); status != 130 || !strings.HasSuffix(string(rest), " \r") {
		t.Errorf("status %d, and the screen ends with %q; want 130 and a blanked line", status, rest)
	}
}
