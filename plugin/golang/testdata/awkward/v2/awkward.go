// Package awkward has the declarations that are hard to express or to call.
package awkward

import (
	"errors"
	"path"
	"time"
)

const (
	Zero             = 0
	Letter           = 'é'
	Tenth            = 0.1
	Huge             = 1 << 64
	Vast             = 1e400
	Imaginary        = 1i
	Greeting         = "hello"
	True             = true
	Least            = -1 << 63
	Top       uint64 = 1<<64 - 1
	Debug     Level  = -4 // Debug is the lowest level.
)

var (
	Origin    = Point{}
	ErrFailed = errors.New("failed")
)

type (
	// Level is narrower than an Int.
	//
	// This paragraph is left out.
	Level   int8
	Hash    uint64
	Ratio   float32
	Celsius float64
	Flag    bool
	Name    string
	Tags    []string
	Moment  = time.Time
	Int     struct{ Value int }
	hidden  struct{ Promoted int }

	Number     interface{ ~int | ~float64 }
	Box[T any] struct{ Content T }
)

type Shape interface {
	// Area is in square metres.
	Area() float64
}

type Point struct {
	X, Y float32
}

type Node struct {
	hidden
	Point
	Next  *Node
	Where *Point
	Copy  Leaf
	Tags  Tags
	Due   time.Time
	URL   string
	Url   string
	Type  Name
	Else  Flag
	Count *int
	Any   any
}

type Leaf struct{ Values []int }

func (l Level) Louder(by Level) Level { return l + by }
func (h Hash) Mix(n uint) Hash        { return h ^ Hash(n) }
func (t Tags) Len() int               { return len(t) }
func (p Point) Area() float64         { return float64(p.X) * float64(p.Y) }
func (p Point) Flip() Point           { return Point{p.Y, p.X} }
func (p *Point) Norm() Ratio          { return Ratio(p.X + p.Y) }
func (n *Node) Depth() int            { return n.Promoted }
func (n *Node) Clear()                { *n = Node{} }
func (l *Leaf) Size() uint16          { return uint16(len(l.Values)) }

func NewNode(depth int) *Node             { return &Node{hidden: hidden{depth}, Tags: Tags{"a"}} }
func NewPoint(x, y float32) Point         { return Point{x, y} }
func Flatten(n Node) Node                 { return n }
func Nearest(p *Point) *Point             { return p }
func Square(c Celsius) Celsius            { return c * c }
func Product(a, b float64) float64        { return a * b }
func Code(b byte, r rune) uint32          { return uint32(b) + uint32(r) }
func Join(parts ...string) string         { return path.Join(parts...) }
func Greet(name string, _ ...func()) Name { return Name(name) }
func Fun(fun, true int, _ bool) int       { return fun + true }
func First[T any](xs []T) T               { return xs[0] }
func Pair() (int, int)                    { return 1, 2 }
func Validate(Name) error                 { return nil }
func Secret() hidden                      { return hidden{} }
func IDs() string                         { return "ids" }

func Half(n int) (int, error) {
	if n%2 != 0 {
		return 0, ErrFailed
	}
	return n / 2, nil
}
