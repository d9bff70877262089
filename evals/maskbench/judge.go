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
	"slices"
	"strings"

	"github.com/guided/guided/decoder/mask"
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

func (c *comparison) add(vocabulary *tokenizer.Vocabulary, prefix string, ours, theirs []uint32) {
	// XGrammar may set the bits that fill up the last word, which stand for no token.
	if used := vocabulary.Size() % 32; used != 0 {
		theirs[len(theirs)-1] &= 1<<used - 1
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
		} else if matcher, err = w.newMatcher(typeContext, j.templates[n].text(), vocabulary); err != nil {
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
	m, err := b.runJob(ctx, w, engine, j, b.slice)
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
	for _, cause := range slices.Sorted(maps.Keys(c.causes)) {
		fmt.Printf("  %d bits: %s: %s\n", c.causes[cause].bits, cause, c.causes[cause].example)
	}
	return c, nil
}

// judgeAll prints each comparison, and fails if any difference has no known cause.
func (b *bench) judgeAll(ctx context.Context, workloads []workload) error {
	compared, failed := 0, false
	for _, w := range workloads {
		replay, stream, err := b.prepare(ctx, w)
		if err != nil {
			return err
		}
		for _, engine := range b.engines {
			for i, j := range []job{replay, stream} {
				if engine == guided || len(j.sequences) == 0 {
					continue
				}
				c, err := b.judgeJob(ctx, w, engine, j, []string{"functions", "new templates"}[i])
				if ctx.Err() != nil {
					return ctx.Err()
				}
				if err != nil {
					fmt.Printf("%s, %s: not compared: %v\n", w.name, engine, err)
					// Only a peer that is too slow is excused; one that refuses our tokens is not.
					failed = failed || !errors.Is(err, errTimedOut)
					continue
				}
				compared += c.masks
				failed = failed || c.causes[unexplained] != nil
			}
		}
	}
	if failed || compared == 0 {
		return errors.New("the peers did not confirm our masks")
	}
	return nil
}
