// One failure, written three ways: each client library parses only its own server's errors.

package server

import (
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"strings"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/plugin"
)

// A refusal is a failure that belongs to HTTP itself. All others take their status from [plugin.Classify].
type refusal struct {
	status  int
	message string
}

func (r *refusal) Error() string { return r.message }

func refuse(status int, format string, args ...any) error {
	return &refusal{status, fmt.Sprintf(format, args...)}
}

var refusalCodes = map[int]string{
	http.StatusUnauthorized:          "invalid_api_key",
	http.StatusForbidden:             "forbidden",
	http.StatusNotFound:              "not_found",
	http.StatusMethodNotAllowed:      "method_not_allowed",
	http.StatusRequestEntityTooLarge: string(plugin.OverLimit),
	http.StatusUnprocessableEntity:   string(plugin.OverLimit),
	http.StatusTooManyRequests:       "queue_full",
}

type failure struct {
	Message       string   `json:"message"`
	Code          string   `json:"code"`
	Line          int      `json:"line,omitempty"`
	Column        int      `json:"column,omitempty"`
	Notes         []string `json:"notes,omitempty"`
	OutsideSubset bool     `json:"outside_subset,omitempty"`
	status        int
}

// A notedError keeps the notes that were made on the way to a failure.
type notedError struct {
	error
	notes []string
}

func (e *notedError) Unwrap() error { return e.error }

type errorShape func(failure) any

func nativeError(f failure) any { return map[string]any{"error": f} }

func ollamaError(f failure) any { return map[string]string{"error": f.Message} }

func openAIError(f failure) any {
	kind := "invalid_request_error"
	switch {
	case f.status == http.StatusTooManyRequests:
		kind = "rate_limit_error"
	case f.status >= http.StatusInternalServerError:
		kind = "server_error"
	}
	return map[string]any{"error": map[string]any{"message": f.Message, "type": kind, "param": nil, "code": f.Code}}
}

// shapeOfPath guesses which client asked for a route that is not served.
func shapeOfPath(path string) errorShape {
	if strings.HasPrefix(path, "/api/") {
		return ollamaError
	}
	return openAIError
}

func writeError(w http.ResponseWriter, shape errorShape, err error) {
	class := plugin.Classify(err)
	f := failure{Message: err.Error(), Code: string(class), status: class.HTTPStatus()}
	if refused, ok := errors.AsType[*refusal](err); ok {
		f.status, f.Code = refused.status, refusalCodes[refused.status]
	}
	if fault, ok := errors.AsType[*grammar.Error](err); ok {
		f.Line, f.Column, f.OutsideSubset = fault.Line, fault.Column, fault.OutsideSubset()
	}
	if noted, ok := errors.AsType[*notedError](err); ok {
		f.Notes = noted.notes
	}
	switch f.status {
	case http.StatusUnauthorized:
		w.Header().Set("WWW-Authenticate", "Bearer")
	case http.StatusTooManyRequests:
		w.Header().Set("Retry-After", "1")
	case http.StatusServiceUnavailable:
		f.Message = "the server is shutting down"
	}
	writeJSON(w, f.status, shape(f))
}

func writeJSON(w http.ResponseWriter, status int, value any) {
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	writeLine(w, "", value)
}

// writeLine writes one JSON value after a prefix. A write fails only if the client has left.
func writeLine(w http.ResponseWriter, prefix string, value any) {
	_, _ = fmt.Fprint(w, prefix)
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	_ = encoder.Encode(value)
}
