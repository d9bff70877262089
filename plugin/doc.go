// Package plugin is the front door for Go programs: a [Service] turns a template
// and a model's name into well-typed functions. The command and the HTTP server
// are thin layers over it, so a [Request]'s fields are their flags.
//
// Each subpackage is one way in or out: Ollama, llama-server, OpenAI-compatible
// servers, our own HTTP server, and Go packages.
package plugin
