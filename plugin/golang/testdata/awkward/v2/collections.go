package awkward

import (
	"encoding/json"
	"io/fs"
	"maps"
	"net"
	"slices"
	"time"
)

const (
	Third   float32 = 1.0 / 3
	Whole   Ratio   = 1
	Invalid         = "\xff"
	Yes     Flag    = true
)

var (
	Primes  = []uint8{2, 3, 5}
	Nowhere *Point
)

type (
	Levels  []Level
	Digest  [2]byte
	Scores  map[Name]float32
	Tree    map[string]Tree
	Points  []*Point
	secret  string
	IntBox  = Box[int]
	Entry   = fs.FileInfo
	Details struct{ Cached uint16 }
	Base    struct {
		ID   int
		Note *string
	}
	Extra struct {
		Bonus float32
		Limit *int
	}
)

// Item has a field of every form.
type Item struct {
	Base
	*Extra
	Price    float32 `json:"unit_price,omitempty"`
	Hash     uint64
	Hashes   []Hash
	MaybeBig *uint64
	Ratio    *Ratio
	Details  *Details
	Leaves   []Leaf
	Nodes    []*Node
	Points   Points
	Levels   Levels
	Grid     [2][2]int8
	Digest   Digest
	Blob     []byte
	Names    *[]string
	Maybes   []*bool
	Scores   Scores
	ByLevel  map[Level][]Ratio
	ByFlag   map[Flag]int
	ByNumber map[int32]Details
	Options  map[string]any
	Times    []time.Time
	Raw      json.RawMessage
	Address  net.IP
	Tree     Tree
	Secret   secret
	Boxed    *IntBox
	Err      error
	SIZE     int
	Rows     []struct {
		Key  string `json:"key"`
		Cell *struct{ Value float32 }
	}
	ByPoint map[Point]int
	Hook    func()
	Done    chan int
}

func (i Item) Size() int          { return len(i.Leaves) }
func (i Item) Detail() *Details   { return i.Details }
func (i Item) Maybe() *int        { return i.Limit }
func (l Levels) IsNil() bool      { return l == nil }
func (l Levels) Reversed() Levels { l = slices.Clone(l); slices.Reverse(l); return l }
func (d Digest) Swapped() Digest  { return Digest{d[1], d[0]} }
func (s Scores) Names() []Name    { return slices.Sorted(maps.Keys(s)) }
func (s *Scores) Count() int      { return len(*s) }
func (t Tree) Width() int         { return len(t) }

func Cached(d *Details) bool           { return d != nil && d.Cached > 0 }
func Increment(n *int8) int8           { return *n + 1 }
func Corners(g [2][2]int8) [2]int8     { return [2]int8{g[0][0], g[1][1]} }
func Invert(m map[uint8]bool) []uint64 { return []uint64{uint64(len(m)), -uint64(len(m) / 2)} }
func Scaled(xs []float32) []float32    { return append(slices.Clone(xs), 0.1) }
