package textfile

import (
	"strings"

	"github.com/guided/guided/internal/lazy"
)

// unfence keeps only what is inside Markdown code fences, if there are any. The
// other lines are emptied, not removed, so that errors keep their line numbers.
// No line of a template, context, automaton or task file starts like a fence.
func unfence(text string) string {
	if !strings.ContainsAny(text, "`~") {
		return text
	}
	if code, ok := inlineCode(text); ok {
		return code
	}
	var kept strings.Builder
	fence, found := "", false
	for line := range strings.Lines(text) {
		marker := fenceMarker(line)
		switch {
		case fence == "" && marker != "":
			fence, found = marker, true
		case fence != "" && strings.HasPrefix(marker, fence):
			fence = ""
		case fence != "":
			kept.WriteString(line)
			continue
		}
		if strings.HasSuffix(line, "\n") {
			kept.WriteByte('\n')
		}
	}
	// A lone closing fence is the end of a paste that missed the opening one.
	if !found || strings.TrimSpace(kept.String()) == "" {
		return withoutFenceLines(text)
	}
	return kept.String()
}

// looksLikeCode matches a line with a signature, a declaration, a JSON object or an automaton's arc.
var looksLikeCode = lazy.Regexp(strings.Join([]string{
	`[\pL\d_]\(($|[^)]*\)\s*[:=])`, `[\pL\d_] ?\(\s*([\pL\d_]+\s*:|\)\s*:)`,
	`^[a-z]+ \w+\s*(: *[A-Z]|[={])`, `^\{\s*"`, `^\d+\s+\d+\s+\S`,
}, "|"))

// noteUnread tells of the lines of text that look like code, and that unfence left out of kept.
func noteUnread(text, kept string, note Note) {
	if note == nil || len(kept) == len(text) {
		return
	}
	var unread []int
	keptLines := strings.Split(kept, "\n")
	for i, line := range strings.Split(text, "\n") {
		if keptLines[i] == "" && looksLikeCode().MatchString(strings.TrimSpace(line)) {
			unread = append(unread, i+1)
		}
	}
	if len(unread) == 1 {
		note.tell("line %d looks like code, but is outside the Markdown fences, so it was not read", unread[0])
	} else if len(unread) > 1 {
		note.tell("line %d and %d more look like code, but are outside the Markdown fences, so they were not read", unread[0], len(unread)-1)
	}
}

func withoutFenceLines(text string) string {
	lines := strings.Split(text, "\n")
	for i, line := range lines {
		if fenceMarker(line) != "" {
			lines[i] = ""
		}
	}
	return strings.Join(lines, "\n")
}

// fenceMarker is the run of three or more backticks or tildes that starts a line.
func fenceMarker(line string) string {
	line = strings.TrimSpace(line)
	if !strings.HasPrefix(line, "```") && !strings.HasPrefix(line, "~~~") {
		return ""
	}
	return line[:len(line)-len(strings.TrimLeft(line, line[:1]))]
}

// inlineCode blanks the backticks around a text of one line.
func inlineCode(text string) (string, bool) {
	line := strings.TrimSpace(text)
	code := strings.Trim(line, "`")
	ticks := line[:len(line)-len(strings.TrimLeft(line, "`"))]
	if ticks == "" || code == "" || line != ticks+code+ticks || strings.Contains(line, "\n") {
		return "", false
	}
	return strings.Replace(text, line, strings.Repeat(" ", len(ticks))+code, 1), true
}
