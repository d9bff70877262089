// Uniform's side of the comparison. Counting gives its lengths, return types
// and self-calls exactly; the rest is sampled, unless the language can be listed.

package evals

import (
	"context"
	"errors"
	"math/big"
	"slices"
	"strconv"

	"github.com/guided/guided/dfa"
)

const (
	uniformDraws = 5000

	// Each length and each signature takes a count of its own. Past these, their shares stay sampled.
	maxCountedLength     = 64
	maxCountedSignatures = 500
)

func (e *evaluation) uniformShape(ctx context.Context) (Shape, error) {
	count := e.index.Count()
	whole := count.Cmp(big.NewInt(uniformDraws)) <= 0
	texts, err := e.uniformTexts(whole)
	if err != nil {
		return Shape{}, err
	}
	shape, err := shapeOf(e.language.Options().Context, texts, whole)
	if err != nil {
		return Shape{}, err
	}
	shape.Duplicates = uniformDuplicates(count, e.Draws)
	if !whole {
		err = errors.Join(e.countLengths(ctx, &shape), e.countReturnTypes(&shape), e.countSelfCalls(ctx, &shape))
	}
	return shape, err
}

func (e *evaluation) uniformTexts(whole bool) ([]string, error) {
	if whole {
		return listAll(e.index)
	}
	random := e.random("uniform", 0)
	texts := make([]string, uniformDraws)
	for i := range texts {
		drawn, err := drawUniform(e.index, random)
		if err != nil {
			return nil, err
		}
		texts[i] = drawn.Text
	}
	return texts, nil
}

func listAll(index *dfa.Index) ([]string, error) {
	texts := make([]string, index.Count().Int64())
	for i := range texts {
		lexemes, err := index.Unrank(big.NewInt(int64(i)))
		if err != nil {
			return nil, err
		}
		texts[i] = naturalText(lexemes)
	}
	return texts, nil
}

func (e *evaluation) countLengths(ctx context.Context, shape *Shape) error {
	o := e.language.Options()
	shortest, longest := 1, o.MaxLength
	if o.Length > 0 {
		shortest, longest = o.Length, o.Length
	}
	if longest-shortest >= maxCountedLength {
		return nil
	}
	lengths := map[string]Estimate{}
	mean := 0.0
	request := e.languageRequest()
	for request.Length = shortest; request.Length <= longest; request.Length++ {
		count, err := e.service.Count(ctx, request)
		if err != nil {
			return err
		}
		if count.Sign() > 0 {
			share := ratio(count, e.index.Count())
			lengths[strconv.Itoa(request.Length)] = exactly(share)
			mean += share * float64(request.Length)
		}
	}
	shape.Lengths, shape.MeanLength = lengths, exactly(mean)
	return nil
}

func (e *evaluation) countReturnTypes(shape *Shape) error {
	signatures := appendSignatures(nil, e.language.Walk())
	if len(signatures) > maxCountedSignatures {
		return nil
	}
	types := map[string]Estimate{}
	for _, signature := range signatures {
		language, err := e.language.WithPrefix(signature)
		if err != nil {
			return err
		}
		index, err := language.Index()
		if err != nil {
			return err
		}
		name := signature[len(signature)-1]
		types[name] = exactly(types[name].Value + ratio(index.Count(), e.index.Count()))
	}
	shape.ReturnTypes = types
	return nil
}

// appendSignatures lists what may come before "=", and gives up once past the limit.
func appendSignatures(found [][]string, walker *dfa.Walker) [][]string {
	for _, lexeme := range slices.Clone(walker.Next()) {
		if lexeme == "=" {
			return append(found, slices.Clone(walker.Lexemes()))
		}
		if len(found) > maxCountedSignatures {
			break
		}
		walker.Push(lexeme)
		found = appendSignatures(found, walker)
		walker.Pop()
	}
	return found
}

// countSelfCalls compares with the count without recursion. That tells nothing
// where a template could write the call itself.
func (e *evaluation) countSelfCalls(ctx context.Context, shape *Shape) error {
	if e.Request.Template != anyFunction {
		return nil
	}
	request := e.languageRequest()
	request.Recursion = new(false)
	without, err := e.service.Count(ctx, request)
	if err != nil {
		return err
	}
	shape.CallsItself = exactly(1 - ratio(without, e.index.Count()))
	return nil
}
