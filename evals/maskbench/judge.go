// The peers as independent judges, for --judge: each writes down its masks, and ours must be the same.

package main

import (
	"bufio"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"maps"
	"math/bits"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/guided/guided/decoder/mask"
	"github.com/guided/guided/evals/maskbench/internal/peergrammar"
	"github.com/guided/guided/grammar"
	"github.com/guided/guided/tokenizer"
)

const (
	unexplained = "UNEXPLAINED"
	// XGrammar 0.2.8 leaves Qwen3's token ")))))\n" out of its mask, though it accepts it.
	peerLacksEnding = "the peer lacks a token that ends a function which the type checker accepts"
)

type comparison struct {
	context      *grammar.Context
	masks, equal int
	narrower     int // masks at a regular expression, which are counted apart
	causes       map[string]*difference
}

// difference counts the bits that differ for one cause.
type difference struct {
	bits    int
	example string
}

// explain names the cause of a difference over a token that would give this text.
// The type checker settles it, since it shares nothing with either side.
func (c *comparison) explain(text string, peerAllows bool) string {
	if end := strings.IndexAny(text, "\r\n"); end >= 0 && !peerAllows {
		if _, err := c.context.Check(text[:end]); err == nil {
			return peerLacksEnding
		}
	}
	return unexplained
}

// atRegex matches a text that ends at the argument of CEL's matches. We allow only what RE2 compiles, and the peers any string.
var atRegex = regexp.MustCompile(`\.matches(\(('[^']*'?)?)?$`)

func isSubset(part, whole []uint32) bool {
	for i := range part {
		if part[i]&^whole[i] != 0 {
			return false
		}
	}
	return true
}

func (c *comparison) add(vocabulary *tokenizer.Vocabulary, prefix string, ours, theirs []uint32) {
	// XGrammar may set the bits that fill up the last word, which stand for no token.
	if used := vocabulary.Size() % 32; used != 0 {
		theirs[len(theirs)-1] &= 1<<used - 1
	}
	if c.context.Syntax().IsCEL() && atRegex.MatchString(prefix) && isSubset(ours, theirs) {
		c.narrower++
		return
	}
	c.masks++
	if slices.Equal(ours, theirs) {
		c.equal++
		return
	}
	for i := range ours {
		for differing := ours[i] ^ theirs[i]; differing != 0; differing &= differing - 1 {
			token := tokenizer.Token(32*i + bits.TrailingZeros32(differing))
			piece, peerAllows := vocabulary.Bytes(token), allows(theirs, token)
			cause := c.explain(prefix+string(piece), peerAllows)
			if c.causes[cause] == nil {
				who := map[bool]string{true: "only the peer allows", false: "only we allow"}[peerAllows]
				c.causes[cause] = &difference{example: fmt.Sprintf("after %q %s token %d, %q", prefix, who, token, piece)}
			}
			c.causes[cause].bits++
		}
	}
}

// compare replays a job in our engine beside the masks that a peer wrote.
func compare(w workload, vocabulary *tokenizer.Vocabulary, j job, masks io.Reader) (*comparison, error) {
	typeContext, err := w.loadContext()
	if err != nil {
		return nil, err
	}
	c := &comparison{context: typeContext, causes: map[string]*difference{}}
	ours, theirs := newBitmask(vocabulary), newBitmask(vocabulary)
	var matcher *mask.Matcher
	for n, tokens := range j.sequences {
		if n >= len(j.templates) {
			matcher.Reset()
		} else if matcher, err = w.newMatcher(typeContext, j.templates[n].Text(), vocabulary); err != nil {
			return nil, err
		}
		for i, token := range tokens {
			if err := errors.Join(binary.Read(masks, binary.NativeEndian, theirs), matcher.FillBitmask(ours), matcher.Accept(token)); err != nil {
				return nil, err
			}
			c.add(vocabulary, spell(vocabulary, tokens[:i]), ours, theirs)
		}
	}
	return c, nil
}

// judgeJob has a peer replay as much of a job as it has time for, and prints how its masks compare.
func (b *bench) judgeJob(ctx context.Context, w workload, engine string, j job, what string) (*comparison, error) {
	j, err := b.inNotation(w, engine, j)
	if err != nil {
		return nil, err
	}
	m, err := b.runJob(ctx, w, engine, j, b.slice, "")
	if err != nil {
		return nil, err
	}
	file, err := os.Open(filepath.Join(b.folder, "masks"))
	if err != nil {
		return nil, err
	}
	j.sequences = j.sequences[:m.Functions]
	c, err := compare(w, b.vocabulary, j, bufio.NewReader(file))
	if err = errors.Join(err, file.Close()); err != nil {
		return nil, err
	}
	fmt.Printf("%s, %s: %d of %d masks equal, in %d %s\n", w.name, engine, c.equal, c.masks, m.Functions, what)
	if c.narrower > 0 {
		fmt.Printf("  %d more at a regular expression are a part of the peer's, which takes any string there\n", c.narrower)
	}
	for _, cause := range slices.Sorted(maps.Keys(c.causes)) {
		fmt.Printf("  %d bits: %s: %s\n", c.causes[cause].bits, cause, c.causes[cause].example)
	}
	return c, nil
}

// judged is the workload on which a peer can judge w: itself, or for rules a smaller one, whose typed grammar the peer can run.
func judged(w workload, engine string) workload {
	if !w.isRules {
		return w
	}
	if w.goPackage != "" {
		w.name, w.goPackage, w.template = "go over semver", "github.com/blang/semver/v4", peergrammar.Closed("Bool", "Version")
	} else {
		library := map[string]string{llguidance: "strings", xgrammar: "kubernetes"}[engine]
		w.name, w.context = "cel over 5 records and the library "+library, schemaContext(5, library)
	}
	if engine == xgrammar { // which needs a copy of the rules for each scope, and minutes for CEL's strings
		w.name, w.depth, w.poolOnly, w.manyRules = w.name+" (one variable, listed literals)", 1, true, true
	}
	return w
}

// judgeWorkload tells how many masks were compared, and whether a peer refused our tokens or differed for no known cause.
func (b *bench) judgeWorkload(ctx context.Context, w workload, engine string) (compared int, failed bool, err error) {
	if w, err = w.withPackage(ctx, b.module); err != nil {
		return 0, false, err
	}
	replay, stream, err := b.prepare(ctx, w)
	if err != nil {
		return 0, false, err
	}
	for i, j := range []job{replay, stream} {
		if len(j.sequences) == 0 {
			continue
		}
		c, err := b.judgeJob(ctx, w, engine, j, []string{"functions", "new templates"}[i])
		if ctx.Err() != nil {
			return 0, false, ctx.Err()
		}
		if err != nil {
			fmt.Printf("%s, %s: not compared: %v\n", w.name, engine, err)
			return compared, failed || !errors.Is(err, errTimedOut), nil // only a peer that is too slow is excused
		}
		compared, failed = compared+c.masks, failed || c.causes[unexplained] != nil
	}
	return compared, failed, nil
}

// judgeAll prints each comparison, and fails if any difference has no known cause, or if no peer judged a workload.
func (b *bench) judgeAll(ctx context.Context, workloads []workload) error {
	var unconfirmed []string
	for _, w := range workloads {
		total, anyFailed := 0, false
		for _, engine := range b.engines {
			if engine == guided {
				continue
			}
			compared, failed, err := b.judgeWorkload(ctx, judged(w, engine), engine)
			if err != nil {
				return err
			}
			total, anyFailed = total+compared, anyFailed || failed
		}
		if anyFailed || total == 0 {
			unconfirmed = append(unconfirmed, w.name)
		}
	}
	if unconfirmed != nil {
		return fmt.Errorf("the peers did not confirm our masks on %s", strings.Join(unconfirmed, ", "))
	}
	return nil
}
