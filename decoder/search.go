// Best-first search for the functions that the model finds likeliest as a whole.
//
// Greedy masking commits to a token that the model likes, and must go on even
// when the mask then forbids everything that the model meant by it. Search
// scores by unmasked probability, so such a path sinks and another is taken up.

package decoder

import (
	"cmp"
	"container/heap"
	"crypto/sha256"
	"math"
	"slices"
	"strings"
)

const (
	// The default budget, in model calls.
	baseBudget       = 80
	searchBudget     = 36 // in place of baseBudget, where a search waits for a model
	budgetPerLexeme  = 3  // for each lexeme that must follow the first choice
	budgetPerResult  = 16 // for each result after the first
	maxDefaultBudget = 1024

	// longBody is how many lexemes a beginning must have for the model to finish it past the default budget.
	longBody = 10
	// longestFinish bounds the calls for that, as a text in quotes is one lexeme however long.
	longestFinish = 2 * ExtraLength
	// It rambles once it has lost so many nats more, or its penalty has grown by more than rambleSlack.
	rambleLoss  = 12.0
	rambleSlack = 5.0

	searchWidth = 19 // tokens followed from each node, plus one for each result wanted

	// A round asks about the best node and the few that are nearly as good.
	// It does not depend on the server's slots, so neither do the results.
	roundSize   = 4
	roundMargin = 0.5

	// depthBonus raises a node's priority for each lexeme, or the budget would
	// go on beginnings. It does not enter a result's score.
	depthBonus = 0.35
	// owedShare is how much of the penalty that a node would have, if it ended
	// now, comes off its priority.
	owedShare = 0.25

	// Where the description has given candidates, a beginning that is less likely than this is not worth a call.
	hopelessLogMass = -5.0

	// See skipObvious.
	obviousLexemes = 2    // the most that are skipped at once
	obviousPrefix  = 3    // the bytes that show which lexeme is meant, if half of it has more
	obviousLogProb = -0.3 // of each token skipped

	// negligibleShare ends the passing on of probability from a late spelling.
	negligibleShare = -7.0
)

func (r *run) budget() int {
	if r.options.Budget > 0 {
		return r.options.Budget
	}
	first := r.root.Fork()
	_ = first.AcceptText(first.ForcedText()) // forced text is always accepted
	written := len(first.Lexemes())
	_ = first.AcceptText(first.Finish())
	perResult := budgetPerLexeme * (len(first.Lexemes()) - written)
	more := min(r.wanted()-1, maxDefaultBudget)
	base := baseBudget
	if r.options.Model != nil && r.options.searches() {
		base = searchBudget
	}
	return min(base+perResult+more*max(perResult, budgetPerResult), maxDefaultBudget)
}

// A nodeKey is a hash of a text, which may be long.
type nodeKey [sha256.Size]byte

type search struct {
	*run
	nodes    map[nodeKey]*searchNode
	frontier frontier
	finished []*searchNode // those that may be results
	failed   []*searchNode // those that fail the examples
	squeezed float64       // the log mass of the likeliest beginning that the length bound kept the model from going on with
	written  int           // the lexemes that all functions start with
	deadEnd  *path         // where the model gave every token zero probability
}

// search offers the best functions found within the budget, and then, if more
// are wanted, others that are finished without the model.
func (r *run) search() error {
	start, err := r.start()
	if err != nil {
		return err
	}
	s := &search{run: r, nodes: map[nodeKey]*searchNode{}, squeezed: math.Inf(-1), written: len(start.matcher().Lexemes())}
	s.add(s.nodeFor(start), 0)
	budget := r.budget()
	if r.session != nil && (r.reads || r.tester != nil) && !r.options.All {
		budget -= min(ratedMeanings-1, budget/4) // the rest is for rating candidates
	}
	if err := s.explore(budget); err != nil {
		return err
	}
	if err := s.finishBest(); err != nil {
		return err
	}
	if len(s.finished)+len(s.failed) == 0 && len(s.frontier) == 0 && s.deadEnd != nil {
		return noProbability(s.deadEnd)
	}
	if r.tester != nil {
		if err := s.keepAttempts(); err != nil {
			return err
		}
	}
	for _, node := range slices.Concat(s.finished, s.failed) {
		r.confidence += s.probability(node)
	}
	sortByScore(s.finished)
	r.isSqueezed = len(s.finished) > 0 && s.squeezed > s.finished[0].logMass
	if err := s.handOver(); err != nil {
		return err
	}
	if r.tester != nil || r.options.All {
		return nil // synthesis or the listing gives the rest
	}
	return s.offerUnfinished()
}

// handOver puts the finished functions in the pool, where there is more than the model to rank them by. Else it offers them.
func (s *search) handOver() error {
	isRanked := s.tester != nil || s.reads || s.options.Ask
	if i := slices.IndexFunc(s.finished, s.isSure); i > 0 {
		s.finished = slices.Concat(s.finished[i:i+1], s.finished[:i], s.finished[i+1:])
	}
	for _, node := range s.finished {
		if !isRanked {
			if err := s.offerPath(node.path, Search); err != nil {
				return err
			}
		} else if c := s.consider(node.path.matcher().Lexemes(), modelBonus); c != nil {
			if c.probability += s.probability(node); c.path == nil {
				c.path = node.path
			}
		}
	}
	if s.tester != nil {
		return nil // synthesis has yet to add to the pool
	}
	return s.offerRanked()
}

// probability is that of a node's text, where obvious tokens cost nothing. The builtin model's says nothing of the task.
func (s *search) probability(node *searchNode) float64 {
	if s.session == nil || node.path.fallbacks > 0 || node.path.unseen {
		return 0
	}
	return math.Exp(node.logMass - obviousLogProb*float64(node.path.skipped))
}

func (s *search) isSure(node *searchNode) bool { return isSure(s.probability(node)) }

// finishBest lets the model go on with the most promising beginning, greedily, where the default budget has
// ended in a long one. Else that budget would be a bound on the length, and a silent one. It gives
// up once a whole function is better, or the model rambles: it pads, or has lost rambleLoss.
func (s *search) finishBest() error {
	if s.options.Budget > 0 || s.session == nil || s.options.All || len(s.frontier) == 0 || s.isSettled() {
		return nil
	}
	node := s.frontier[0]
	if i := slices.IndexFunc(s.frontier, s.isSure); i >= 0 {
		node = s.frontier[i]
	} else if node.lexemes-s.written < longBody || len(s.pool.candidates) > 0 && node.logMass < hopelessLogMass {
		return nil
	}
	floor, owed := node.logMass-rambleLoss, node.penalty+rambleSlack
	for _, other := range s.finished {
		floor = max(floor, other.score())
	}
	lastCall := s.calls + longestFinish
	for s.calls < lastCall && node.index >= 0 && (node.logMass > floor && node.penalty <= owed || s.isSure(node)) {
		heap.Remove(&s.frontier, node.index)
		answer, err := s.askAlone(searchWidth, node.path)
		if err == nil {
			err = s.expand(node, answer)
		}
		if err != nil || len(node.edges) == 0 {
			return err
		}
		node = node.edges[0].to
		owed = min(owed, node.penalty+rambleSlack)
	}
	return nil
}

// keepAttempts hands synthesis the whole functions, best first, and after them
// the most promising beginnings, as the builtin model finishes them.
func (s *search) keepAttempts() error {
	whole := slices.Concat(s.finished, s.failed)
	sortByScore(whole)
	for _, node := range whole {
		s.attempts = append(s.attempts, node.path.matcher().Lexemes())
	}
	for len(s.attempts) < mendedAttempts && len(s.frontier) > 0 {
		p, err := s.finishUnseen(heap.Pop(&s.frontier).(*searchNode).path)
		if err != nil {
			return err
		}
		s.attempts = append(s.attempts, p.matcher().Lexemes())
	}
	return nil
}

func (s *search) explore(budget int) error {
	width := searchWidth + min(s.wanted(), maxDefaultBudget)
	for s.calls < budget && !s.isSettled() {
		round, err := s.nextRound(min(roundSize, budget-s.calls))
		if len(round) == 0 {
			return err
		}
		if s.session == nil {
			if err := s.expandByPrior(round, width); err != nil {
				return err
			}
			continue
		}
		paths := make([]*path, len(round))
		for i, node := range round {
			paths[i] = node.path
		}
		replies, err := s.ask(width, paths...)
		if err != nil {
			return err
		}
		for i, node := range round {
			if err := s.expand(node, replies[i]); err != nil {
				return err
			}
		}
	}
	return nil
}

// isSettled reports whether the one result that is wanted has been found: a function that the model is sure of.
func (s *search) isSettled() bool {
	return s.wanted() == 1 && slices.ContainsFunc(s.finished, s.isSure)
}

// nextRound takes the nodes to expand next off the frontier. It drops those
// that cannot beat the results at hand, since probability only falls, and goes
// past those that need no model call.
func (s *search) nextRound(size int) ([]*searchNode, error) {
	toBeat := math.Inf(-1)
	if len(s.finished) >= s.wanted() {
		sortByScore(s.finished)
		toBeat = s.finished[s.wanted()-1].score()
	}
	if s.reads && len(s.pool.candidates) >= s.wanted() {
		toBeat = max(toBeat, hopelessLogMass)
	}
	var round []*searchNode
	for len(round) < size && len(s.frontier) > 0 {
		if len(round) > 0 && s.frontier[0].priority() < round[0].priority()-roundMargin {
			break
		}
		node := heap.Pop(&s.frontier).(*searchNode)
		if node.logMass <= toBeat && !s.isSure(node) {
			continue
		}
		next, err := s.skipObvious(node.path)
		if err != nil {
			return nil, err
		}
		if next == node.path {
			round = append(round, node)
		} else {
			next.skipped += next.length - node.path.length
			s.link(node, next, obviousLogProb*float64(next.length-node.path.length))
		}
	}
	return round, nil
}

// skipObvious writes a short forced text that the model is not worth asking
// about: the "(" after a function's name, or the rest of "startsWith" after
// "start". It returns p if there is none. After "s" the model is asked, as it
// may have meant anything but "s2i".
func (s *search) skipObvious(p *path) (*path, error) {
	forced := p.matcher().ForcedText()
	if s.session == nil || forced == "" || p.matcher().IsForcedToEnd() {
		return p, nil
	}
	ahead := p.matcher().Fork()
	_ = ahead.AcceptText(forced) // forced text is always accepted
	before, after := p.matcher().Lexemes(), ahead.Lexemes()
	if len(before) == 0 || len(after)-len(before) > obviousLexemes {
		return p, nil
	}
	if last := len(before) - 1; len(before[last]) < min(obviousPrefix, (len(after[last])+1)/2) {
		return p, nil
	}
	return s.writeForced(p)
}

func (s *search) expand(node *searchNode, answer *reply) error {
	if len(answer.choices) == 0 {
		s.deadEnd = node.path
		return nil
	}
	if s.session != nil && answer.logKept < freeStep && node.logMass > s.squeezed && s.isBounded(node.path) {
		s.squeezed = node.logMass
	}
	for _, choice := range answer.choices {
		if next := s.extend(node.path, choice, answer); next != nil {
			s.link(node, next, choice.LogProb)
		}
	}
	if len(node.edges) > 0 {
		return nil
	}
	next, err := s.followPlan(node.path)
	if err == nil {
		s.link(node, next, hiddenLogProb)
	}
	return err
}

// expandByPrior skips forced text, of which the builtin model is certain.
// Any other model must rate it, or it would come free to some functions.
func (s *search) expandByPrior(round []*searchNode, width int) error {
	for _, node := range round {
		p, err := s.writeForced(node.path)
		if err != nil {
			return err
		}
		if p.done {
			s.link(node, p, 0)
			continue
		}
		node.path = p
		replies, err := s.ask(width, p)
		if err != nil {
			return err
		}
		if err := s.expand(node, replies[0]); err != nil {
			return err
		}
	}
	return nil
}

// link records that next follows node with a probability.
func (s *search) link(node *searchNode, next *path, logProb float64) {
	child := s.nodeFor(next)
	if len(child.edges) == 0 && node.logMass+logProb > child.logMass {
		child.path = next // go on from the likeliest spelling
	}
	node.edges = append(node.edges, searchEdge{child, logProb})
	s.add(child, node.logMass+logProb)
}

// nodeFor returns the node that all spellings of p's text share.
func (s *search) nodeFor(p *path) *searchNode {
	lexemes := p.matcher().Lexemes()
	text := identity(lexemes)
	if p.done {
		text += "\n\n"
	} else if strings.HasSuffix(p.matcher().Text(), " ") {
		text += "\n" // a space closes the last lexeme and promises another
	}
	key := sha256.Sum256([]byte(text))
	if node := s.nodes[key]; node != nil {
		return node
	}
	node := &searchNode{
		path:    p,
		order:   len(s.nodes),
		index:   -1,
		lexemes: len(lexemes),
		logMass: math.Inf(-1),
	}
	s.nodes[key] = node
	if !p.done {
		node.penalty = s.preference.Owed(lexemes)
		heap.Push(&s.frontier, node)
		return node
	}
	node.penalty = s.preference.Penalty(lexemes)
	if s.admitted(lexemes) != nil {
		s.finished = append(s.finished, node)
	} else {
		s.failed = append(s.failed, node)
	}
	return node
}

// add credits probability to a node and to all that was reached through it.
func (s *search) add(node *searchNode, logMass float64) {
	if logMass < node.logMass+negligibleShare {
		return
	}
	node.logMass = logAdd(node.logMass, logMass)
	if node.index >= 0 {
		heap.Fix(&s.frontier, node.index)
	}
	for _, edge := range node.edges {
		s.add(edge.to, logMass+edge.logProb)
	}
}

func sortByScore(nodes []*searchNode) {
	slices.SortFunc(nodes, func(a, b *searchNode) int {
		return cmp.Or(cmp.Compare(b.score(), a.score()), cmp.Compare(a.order, b.order))
	})
}

// offerUnfinished lets the builtin model finish the most promising beginnings,
// and after them write the functions that the search never came near.
func (s *search) offerUnfinished() error {
	for len(s.frontier) > 0 {
		p, err := s.finishUnseen(heap.Pop(&s.frontier).(*searchNode).path)
		if err != nil {
			return err
		}
		if err := s.offerPath(p, Search); err != nil {
			return err
		}
	}
	for key := range s.seen {
		s.exclude(strings.Split(key, "\n"))
	}
	return s.drawEach(Search, s.finishUnseen)
}
