// The files that examples, arguments and data name. A request carries their texts, so a server opens none.

package main

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"slices"
	"strings"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/guided/guided/internal/lazy"
	"github.com/guided/guided/internal/textfile"
	"github.com/guided/guided/plugin"
	"github.com/guided/guided/plugin/data"
)

var (
	exampleArrow = lazy.Regexp(`=>|->`)
	exampleWord  = lazy.Regexp(`[^\s,;()=]+`)
)

// readData reads the files that r's flags name.
func readData(cmd *cobra.Command, r *plugin.Request) error {
	r.Accept, r.Reject, r.Input = slices.Clone(r.Accept), slices.Clone(r.Reject), slices.Clone(r.Input)
	old := []string{r.Old}
	var parts []string
	for _, sources := range [][]string{r.Accept, r.Reject, r.Input, old} {
		for i, source := range sources {
			if isStream(source) || isFileName(source) && !strings.HasPrefix(source, "/") {
				sources[i] = data.FileMark + source
			}
		}
		parts = append(parts, sources...)
	}
	r.Old = old[0]
	// Only the signature tells where an example's parts end, so any piece that could be one is tried.
	for _, example := range r.Examples {
		for _, side := range exampleArrow().Split(example, -1) {
			parts = slices.Concat(parts, []string{side}, strings.Split(side, ","), exampleWord().FindAllString(side, -1))
		}
	}
	return readNamedFiles(cmd, r, parts)
}

// isStream reports whether a name is that of standard input or of a shell's pipe.
func isStream(name string) bool {
	return name == "-" || name == "/dev/stdin" || strings.HasPrefix(name, "/dev/fd/")
}

// readNamedFiles adds to r.Files those that parts may name. A name that is no file's may be a text, which is for the Service to tell.
func readNamedFiles(cmd *cobra.Command, r *plugin.Request, parts []string) error {
	for _, part := range parts {
		name, marked := strings.CutPrefix(strings.TrimSpace(part), data.FileMark)
		if _, isRead := r.Files[name]; isRead || !marked && !data.HasExtension(name) {
			continue
		}
		info, err := os.Stat(name)
		isMissing := errors.Is(err, fs.ErrNotExist) || errors.Is(err, syscall.ENAMETOOLONG) || errors.Is(err, syscall.ENOTDIR) || errors.Is(err, syscall.EINVAL)
		if name != "-" && (isMissing || err == nil && info.IsDir()) {
			continue
		}
		if r.Files == nil {
			r.Files = map[string]string{}
		}
		if r.Files[name], err = readDataFile(cmd, name); err != nil {
			return err
		}
	}
	return nil
}

func readDataFile(cmd *cobra.Command, name string) (string, error) {
	return untilInterrupted(cmd, func() (string, error) {
		if name != "-" {
			return textfile.ReadData(name, data.MaxBytes, noter(cmd))
		}
		content, err := io.ReadAll(io.LimitReader(os.Stdin, data.MaxBytes+1))
		if err != nil {
			return "", err
		}
		return textfile.DecodeData(content, noter(cmd))
	})
}
