// Package decoder turns a language of well-typed functions into token masks,
// and writes functions under them.
//
// There are three ways in:
//
//   - A [Decoder] runs a [Model] to whole functions: by search, by drawing
//     tokens, or by particles, and optionally so that they pass examples.
//     With no model it uses a small builtin prior.
//   - A [Masker] and its [Matcher] give the masks alone, for an engine that
//     has a decoding loop of its own.
//   - A [Uniform] draws functions uniformly and without replacement.
//
// A mask is exact: it allows a token if and only if the text with that token
// can still be finished. So no decoding meets a dead end or is cut off,
// whatever the model prefers.
package decoder
