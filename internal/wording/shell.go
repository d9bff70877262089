package wording

import "strings"

// ShellWord quotes a text so that a POSIX shell passes it on as one argument, unchanged.
func ShellWord(text string) string { return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'" }
