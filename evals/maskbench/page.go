// Puts the tables into a page of the manual.

package main

import (
	"fmt"
	"os"
	"strings"
)

const tablesStart, tablesEnd = "<!-- scripts/bench-masks --page writes from here -->", "<!-- to here -->"

// splitPage gives the text up to the tables, and that after them.
func splitPage(path string) (before, after string, err error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return "", "", err
	}
	before, rest, _ := strings.Cut(string(text), tablesStart)
	_, after, found := strings.Cut(rest, tablesEnd)
	if !found {
		return "", "", fmt.Errorf("%s has no place for the tables: put %s and %s around it", path, tablesStart, tablesEnd)
	}
	return before + tablesStart, tablesEnd + after, nil
}

func writePage(path, tables string) error {
	before, after, err := splitPage(path)
	if err != nil {
		return err
	}
	return os.WriteFile(path, []byte(before+"\n\n"+strings.TrimSpace(tables)+"\n\n"+after), 0o644)
}
