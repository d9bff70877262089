// Package unruly does what the Go code that a rule calls should not.
package unruly

import (
	"fmt"
	"os"
	"runtime"
	"strings"
	"time"
)

func init() { fmt.Println("starting") }

type Shape interface{ Area() int }

type square struct{ side int }

func (s square) Area() int { return s.side * s.side }

type Event struct {
	At    time.Time
	Shape Shape
	id    int
}

// UnmarshalText reads "1h" as that long after day 0.
func (e *Event) UnmarshalText(text []byte) error {
	after, err := time.ParseDuration(string(text))
	e.At = Day(0).Add(after)
	return err
}

func Square(side int) Shape    { return square{side} }
func Total(shapes []Shape) int { return shapes[0].Area() + shapes[1].Area() }
func Day(n int) time.Time      { return time.Unix(int64(n)*86400, 0).UTC() }
func NewEvent(id int) Event    { return Event{Day(1), square{2}, id} }

func Loud(n int) int {
	fmt.Print(strings.Repeat("noise\n", n))
	fmt.Fprint(os.Stderr, "more")
	return n
}

func Panics() int         { panic("oh \x1b[31mno") }
func Exits() int          { os.Exit(3); return 0 }
func Leaves() int         { runtime.Goexit(); return 0 }
func Hangs() int          { select {} }
func Huge() string        { return strings.Repeat("x", 17<<20) }
func Greedy() int         { b := make([]byte, 1<<30+1<<20); time.Sleep(time.Minute); return int(b[0]) }
func Reads() (int, error) { return os.Stdin.Read(make([]byte, 1)) }

func Crashes() int {
	go panic("elsewhere")
	select {}
}
