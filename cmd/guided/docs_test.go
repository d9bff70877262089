// Runs the examples of README.md and docs/*.md.
//
// In a ```console block, each "$ " line is a bash command and the lines after it
// are its output, where a line "..." stands for any lines. A block marked
// file=NAME is written to that file. A page's blocks run in order in one scratch
// folder. A block that names a real model runs only with the stack, and as its
// output varies with the CPU, that only has to be well typed.

package main

import (
	"cmp"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/guided/guided/internal/stacktest"
)

const repository = "../.."

var (
	fencedBlock = regexp.MustCompile("(?ms)^```([^\n]*)\n(.*?)^```$")
	fileMark    = regexp.MustCompile(`\bfile=(\S+)`)
	modelFlag   = regexp.MustCompile(`(?:--model[ =]|GUIDED_MODEL=)(\S+)`)
	contextFlag = regexp.MustCompile(`--context[ =](\S+)`)
)

type shellExample struct{ command, output string }

func parseConsole(block string) []shellExample {
	var examples []shellExample
	for line := range strings.Lines(block) {
		last := len(examples) - 1
		switch {
		case strings.HasPrefix(line, "$ "):
			examples = append(examples, shellExample{command: line[2:]})
		case last < 0:
			return nil
		case strings.HasSuffix(examples[last].command, "\\\n"):
			examples[last].command += line
		default:
			examples[last].output += line
		}
	}
	return examples
}

func matchesOutput(got, want string) bool {
	pattern := ""
	for line := range strings.Lines(strings.TrimSpace(want) + "\n") {
		if line == "...\n" {
			pattern += `(?:.*\n)*`
		} else {
			pattern += regexp.QuoteMeta(line)
		}
	}
	return regexp.MustCompile(`\A` + pattern + `\z`).MatchString(strings.TrimSpace(got) + "\n")
}

func TestMatchesOutput(t *testing.T) {
	for want, matches := range map[string]bool{
		"a\nb\nc\n": true, "a\n...\n": true, "...\nb\n...\n": true, "a\n...\nb\nc\n": true,
		"a\nb\n": false, "...\nb\n": false, "a\n.\nc\n": false, "": false,
	} {
		if matchesOutput("a\nb\nc\n", want) != matches {
			t.Errorf("%q: want %v", want, matches)
		}
	}
}

func namesRealModel(block string) bool {
	return slices.ContainsFunc(modelFlag.FindAllStringSubmatch(block, -1), func(match []string) bool {
		return match[1] != "builtin" && match[1] != "uniform"
	})
}

func TestDocs(t *testing.T) {
	pages, _ := filepath.Glob(repository + "/docs/*.md")
	readme, _ := filepath.Glob(repository + "/README.md")
	if len(pages) == 0 {
		t.Fatal("found no pages")
	}
	for _, page := range append(readme, pages...) {
		t.Run(filepath.Base(page), func(t *testing.T) {
			text, err := os.ReadFile(page)
			must(t, err)
			folder := scratchCheckout(t)
			for _, block := range fencedBlock.FindAllStringSubmatch(strings.ReplaceAll(string(text), "\r\n", "\n"), -1) {
				info, content := block[1], block[2]
				if mark := fileMark.FindStringSubmatch(info); mark != nil {
					must(t, os.WriteFile(filepath.Join(folder, mark[1]), []byte(content), 0o600))
				} else if info == "console" && namesRealModel(content) {
					t.Run("live", func(t *testing.T) { runBlock(t, folder, content, true) })
				} else if info == "console" {
					runBlock(t, folder, content, false)
				}
			}
		})
	}
}

func scratchCheckout(t *testing.T) string {
	folder := t.TempDir()
	must(t, os.CopyFS(filepath.Join(folder, "docs"), os.DirFS(repository+"/docs")))
	for _, name := range []string{"go.mod", "go.sum"} {
		data, err := os.ReadFile(filepath.Join(repository, name))
		must(t, err)
		must(t, os.WriteFile(filepath.Join(folder, name), data, 0o600))
	}
	return folder
}

func runBlock(t *testing.T, folder, block string, live bool) {
	environment := guided(t).Env
	if live {
		stacktest.Ollama(t)
		environment = append(environment, "OLLAMA_HOST="+os.Getenv("OLLAMA_HOST"))
	}
	examples := parseConsole(block)
	if len(examples) == 0 {
		t.Errorf("a console block must start with a command:\n%s", block)
	}
	for _, example := range examples {
		command := example.command
		if live && strings.HasPrefix(example.output, "fun ") {
			context := append(contextFlag.FindStringSubmatch(command), "", "")[1]
			command = "{\n" + command + "} | guided check --context " + cmp.Or(context, "std")
		}
		shell := exec.CommandContext(t.Context(), stacktest.Tool(t, "bash"), "-o", "pipefail", "-c", command)
		shell.Dir, shell.Env = folder, environment
		output, err := shell.CombinedOutput()
		switch {
		case err != nil && (live || example.output == ""):
			t.Errorf("$ %s%v\n%s", example.command, err, output)
		case !live && !matchesOutput(string(output), example.output):
			t.Errorf("$ %sprinted:\n%s\nbut the page shows:\n%s", example.command, output, example.output)
		}
	}
}
