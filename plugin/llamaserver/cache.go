// Where a model's reading of a prompt is kept between runs, and what such a
// reading depends on.

package llamaserver

import (
	"crypto/sha256"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/guided/guided/decoder"
	"github.com/guided/guided/plugin/internal/diskcache"
	"github.com/guided/guided/plugin/internal/fault"
)

const defaultCacheMiB = 1024

// openCache returns the user's cache. If that is turned off or cannot be
// written, it returns a temporary folder with a limit of 0, which the caller
// removes: slots are copied through files.
func openCache(note func(string)) (diskcache.Cache, error) {
	limit := uint64(defaultCacheMiB)
	if setting := os.Getenv("GUIDED_CACHE_MIB"); setting != "" {
		var err error
		if limit, err = strconv.ParseUint(setting, 10, 32); err != nil {
			return diskcache.Cache{}, fault.Errorf("GUIDED_CACHE_MIB is %q: want a number of mebibytes, or 0 for no cache", setting)
		}
	}
	if limit > 0 {
		dir, err := cacheDir()
		cache := diskcache.Cache{Dir: dir, Limit: int64(limit) << 20}
		if err == nil {
			err = cache.Prepare()
		}
		if err == nil {
			return cache, nil
		}
		note(fmt.Sprintf("the model reads its whole prompt at every run, as there is no cache (%v): set GUIDED_CACHE to a folder", err))
	}
	dir, err := os.MkdirTemp("", "guided-slots-")
	if err != nil {
		return diskcache.Cache{}, fault.Errorf("llama-server needs a temporary folder: %w", err)
	}
	return diskcache.Cache{Dir: dir}, nil
}

func cacheDir() (string, error) {
	if chosen := os.Getenv("GUIDED_CACHE"); chosen != "" {
		return filepath.Abs(filepath.Join(chosen, "prompts"))
	}
	dir, err := os.UserCacheDir()
	return filepath.Join(dir, "guided", "prompts"), err
}

// keyOf names this server's reading of the tokens.
func (p *process) keyOf(tokens []decoder.Token) diskcache.Key {
	return diskcache.KeyOf(p.identity, p.version, p.slots, tokens)
}

// identityOf lists what decides the numbers that a server computes. The host is
// among them, as machines with different processors may share a home folder.
func identityOf(binary, file string, env []string) []string {
	host, _ := os.Hostname() // without a name, all hosts are taken for one
	settings := slices.DeleteFunc(slices.Clone(env), func(setting string) bool {
		name, _, _ := strings.Cut(setting, "=")
		matters := strings.HasPrefix(name, "LLAMA_ARG_") || strings.HasPrefix(name, "GGML_") || strings.HasSuffix(name, "_VISIBLE_DEVICES")
		return !matters || name == "LLAMA_ARG_CTX_SIZE"
	})
	slices.Sort(settings)
	return append(settings, host, fingerprint(binary), fingerprint(file))
}

// fingerprint tells files apart by size, time and samples from all over them.
// Hashing gigabytes of weights would take longer than the cache saves.
func fingerprint(path string) string {
	const samples, sampleBytes = 64, 4096
	file, err := os.Open(path)
	if err != nil {
		return path // a program may be executable and yet unreadable
	}
	defer func() { _ = file.Close() }()
	info, err := file.Stat()
	if err != nil {
		return path
	}
	hash := sha256.New()
	for i := range int64(samples) {
		_, _ = io.Copy(hash, io.NewSectionReader(file, i*info.Size()/samples, sampleBytes)) // a failure only changes the key
	}
	return fmt.Sprintf("%d %d %x", info.Size(), info.ModTime().UnixNano(), hash.Sum(nil))
}
