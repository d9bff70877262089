// Uniform's side of the comparison. Counting gives its lengths, return types
// and self-calls exactly; the rest is sampled, unless the language can be listed.

package distribution

import (
	"context"
	"errors"
	"math"
	"math/big"
	"strconv"

	"github.com/guided/guided/dfa"
	"github.com/guided/guided/evals/internal/stats"
)

const (
	uniformDraws = 5000

	// Each length and each signature takes a count of its own. Past these, their shares stay sampled.
	maxCountedLength     = 64
	maxCountedSignatures = 500
)

// UniformShape describes the uniform distribution. The number of draws matters only for the duplicates.
func (s *Study) UniformShape(ctx context.Context, draws int) (Shape, error) {
	count := s.index.Count()
	whole := count.Cmp(big.NewInt(uniformDraws)) <= 0
	texts, err := s.uniformTexts(whole)
	if err != nil {
		return Shape{}, err
	}
	shape, err := shapeOf(s.Language.Options().Context, texts, whole)
	if err != nil {
		return Shape{}, err
	}
	shape.Duplicates = uniformDuplicates(count, draws)
	if !whole {
		err = errors.Join(s.countLengths(ctx, &shape), s.countReturnTypes(&shape), s.countSelfCalls(ctx, &shape))
	}
	return shape, err
}

func (s *Study) uniformTexts(whole bool) ([]string, error) {
	if whole {
		return listAll(s.index)
	}
	random := s.random("uniform", 0)
	return unrank(s.index, uniformDraws, func(int64) *big.Int { return stats.Below(random, s.index.Count()) })
}

func listAll(index *dfa.Index) ([]string, error) {
	return unrank(index, index.Count().Int64(), big.NewInt)
}

// unrank returns the texts of the functions with the ranks rank(0) to rank(n-1).
func unrank(index *dfa.Index, n int64, rank func(int64) *big.Int) ([]string, error) {
	texts := make([]string, n)
	for i := range n {
		lexemes, err := index.Unrank(rank(i))
		if err != nil {
			return nil, err
		}
		texts[i] = naturalText(index.Language(), lexemes)
	}
	return texts, nil
}

func (s *Study) countLengths(ctx context.Context, shape *Shape) error {
	o := s.Language.Options()
	shortest, longest := 1, o.MaxLength
	if o.Length > 0 {
		shortest, longest = o.Length, o.Length
	}
	if longest-shortest >= maxCountedLength {
		return nil
	}
	lengths := map[string]stats.Estimate{}
	mean, total := 0.0, new(big.Int)
	request := s.request
	for request.Length = shortest; request.Length <= longest; request.Length++ {
		count, err := s.service.Count(ctx, request)
		if err != nil {
			return err
		}
		if total.Add(total, count); count.Sign() > 0 {
			share := ratio(count, s.index.Count())
			lengths[strconv.Itoa(request.Length)] = stats.Exactly(share)
			mean += share * float64(request.Length)
		}
	}
	// At a length that nothing else has, a count takes in collections. The shares then stay sampled.
	if total.Cmp(s.index.Count()) == 0 {
		shape.Lengths, shape.MeanLength = lengths, stats.Exactly(mean)
	}
	return nil
}

func (s *Study) countReturnTypes(shape *Shape) error {
	var signatures [][]string
	for walker := range s.Language.Headers(nil) {
		if signatures = append(signatures, walker.Lexemes()); len(signatures) > maxCountedSignatures || walker.Len() == 0 {
			return nil // too many, or there is no header and so only one return type
		}
	}
	types := map[string]stats.Estimate{}
	for _, signature := range signatures {
		language, err := s.Language.WithPrefix(signature)
		if err != nil {
			return err
		}
		index, err := language.Index()
		if err != nil {
			return err
		}
		name := language.Syntax().Header.Outline(signature).Result
		types[name] = stats.Exactly(types[name].Value + ratio(index.Count(), s.index.Count()))
	}
	shape.ReturnTypes = types
	return nil
}

// countSelfCalls compares with the count without recursion. That tells nothing
// where a template could write the call itself.
func (s *Study) countSelfCalls(ctx context.Context, shape *Shape) error {
	if s.request.Template != AnyFunction {
		return nil
	}
	request := s.request
	request.Recursion = new(false)
	without, err := s.service.Count(ctx, request)
	if err != nil {
		return err
	}
	shape.CallsItself = stats.Exactly(1 - ratio(without, s.index.Count()))
	return nil
}

// log2 works for counts past the range of a float64 too.
func log2(count *big.Int) float64 {
	var mantissa big.Float
	exponent := new(big.Float).SetInt(count).MantExp(&mantissa)
	fraction, _ := mantissa.Float64()
	return float64(exponent) + math.Log2(fraction)
}

func ratio(part, whole *big.Int) float64 {
	share, _ := new(big.Rat).SetFrac(part, whole).Float64()
	return share
}

// uniformDuplicates is the expected share of uniform draws that repeat an earlier one.
func uniformDuplicates(count *big.Int, draws int) float64 {
	chance := ratio(big.NewInt(1), count)
	repeats := 0.0
	for earlier := 1; earlier < draws; earlier++ {
		repeats -= math.Expm1(float64(earlier) * math.Log1p(-chance))
	}
	return repeats / float64(draws)
}
