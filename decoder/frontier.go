// The graph that a search builds, and its queue of nodes not yet expanded.

package decoder

// A searchNode stands for every spelling of some text.
type searchNode struct {
	path    *path // the spelling that is put to the model
	edges   []searchEdge
	order   int // of creation, to break ties the same way each time
	index   int // in the frontier, or -1
	lexemes int
	logMass float64 // the probability of all spellings found so far
	penalty float64 // what the preference takes off, or would for what the text still lacks
}

type searchEdge struct {
	to      *searchNode
	logProb float64
}

// score ranks finished functions.
func (n *searchNode) score() float64 {
	return n.logMass - n.penalty
}

// priority ranks unfinished ones.
func (n *searchNode) priority() float64 {
	return n.logMass - owedShare*n.penalty + depthBonus*float64(n.lexemes)
}

// A frontier is a heap with the highest priority on top.
type frontier []*searchNode

func (f frontier) Len() int { return len(f) }

func (f frontier) Less(i, j int) bool {
	if a, b := f[i].priority(), f[j].priority(); a != b {
		return a > b
	}
	return f[i].order < f[j].order
}

func (f frontier) Swap(i, j int) {
	f[i], f[j] = f[j], f[i]
	f[i].index, f[j].index = i, j
}

func (f *frontier) Push(x any) {
	node := x.(*searchNode)
	node.index = len(*f)
	*f = append(*f, node)
}

func (f *frontier) Pop() any {
	last := len(*f) - 1
	node := (*f)[last]
	*f = (*f)[:last]
	node.index = -1
	return node
}
