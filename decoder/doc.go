// Package decoder makes a [Model] write whole functions of a language: by
// search, by drawing tokens, or by particles, and optionally so that they pass
// examples. With no model a [Decoder] uses a small builtin prior.
//
// Every token is taken under an exact mask, so no decoding meets a dead end or
// is cut off, whatever the model prefers.
//
// An engine with a decoding loop of its own needs only package [mask].
// Package [sampler] draws functions uniformly, with no model.
package decoder
