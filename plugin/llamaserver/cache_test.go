package llamaserver

import (
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"sync"
	"testing"

	"github.com/guided/guided/decoder"
	"github.com/guided/guided/plugin/internal/enginetest"
)

// runOnce is one run of a program. It returns its answers, and whether the model read the shared part of the prompt.
func runOnce(t *testing.T, file string, o Options) (answers []decoder.Distribution, readShared bool) {
	m := openFile(t, file, o)
	defer func() { _ = m.Close() }()
	requests := countRequests(m)
	s := openTask(t, m, tinyShared, "a secret task")
	enginetest.Must(s.Next(t.Context(), decoder.Step{Top: 1}))
	readShared = requests.tokensRead.Load() > int64(len(tinyShared))
	_, answers = wander(t, s, 1)
	return answers, readShared
}

func cacheFiles() []string {
	return enginetest.Must(filepath.Glob(filepath.Join(enginetest.Must(cacheDir()), "*")))
}

func TestCacheChangesOnlyTheTime(t *testing.T) {
	forEachArchitecture(t, func(t *testing.T, file string) {
		want, _ := runOnce(t, file, Options{})
		check := func(name string, o Options, wantRead bool) {
			t.Helper()
			got, read := runOnce(t, file, o)
			if same := reflect.DeepEqual(got, want); !same || read != wantRead {
				t.Errorf("%s: the same answers to the last bit: %v; the prompt was read: %v", name, same, read)
			}
		}
		check("a second run", Options{}, false)
		if files := cacheFiles(); len(files) != 1 {
			t.Fatalf("the cache holds %q", files)
		}

		for name, damage := range map[string]func([]byte) []byte{
			"a flipped bit": func(data []byte) []byte { data[len(data)-2] ^= 0x40; return data },
			"a cut":         func(data []byte) []byte { return data[:len(data)/2] },
		} {
			entry := cacheFiles()[0]
			enginetest.Must(0, os.WriteFile(entry, damage(enginetest.Must(os.ReadFile(entry))), 0o600))
			check(name, Options{}, true)
		}
		check("a mended entry", Options{}, false)

		t.Setenv("GUIDED_CACHE", t.TempDir())
		var runs sync.WaitGroup
		for range 2 {
			runs.Go(func() {
				if got, _ := runOnce(t, file, Options{}); !reflect.DeepEqual(got, want) {
					t.Error("a run beside another gave other answers")
				}
			})
		}
		runs.Wait()

		var notes []string
		t.Setenv("GUIDED_CACHE", file)
		check("no folder", Options{Note: func(note string) { notes = append(notes, note) }}, true)
		if len(notes) != 1 || !strings.Contains(notes[0], "GUIDED_CACHE") {
			t.Errorf("got the notes %q", notes)
		}
	})
}

func TestWarmServerAnswersAsANewOne(t *testing.T) {
	forEachArchitecture(t, func(t *testing.T, file string) {
		m := openFile(t, file, Options{})
		_, want := wander(t, openTask(t, m, tinyShared, "the square of n"), 1)
		for _, before := range []string{tinyShared, tinyShared[:100]} {
			wander(t, openTask(t, m, before, "the square of the sum"), 2)
			if _, got := wander(t, openTask(t, m, tinyShared, "the square of n"), 1); !reflect.DeepEqual(got, want) {
				t.Errorf("after a prompt that shares %d bytes, the answers differ", len(before))
			}
		}
	})
}

func TestEntryIsForOneModelAndOneSetUp(t *testing.T) {
	t.Setenv("GUIDED_CACHE", t.TempDir())
	t.Setenv("LLAMA_ARG_THREADS", "1")
	file := slidingWindowModel().write(t, 1)
	runOnce(t, file, Options{})

	written := enginetest.Must(os.Stat(file)).ModTime()
	enginetest.Must(0, os.Rename(slidingWindowModel().write(t, 2), file))
	enginetest.Must(0, os.Chtimes(file, written, written))
	if _, read := runOnce(t, file, Options{}); !read {
		t.Error("other weights of the same path, size and time got the old entry")
	}
	t.Setenv("LLAMA_ARG_FLASH_ATTN", "off")
	if _, read := runOnce(t, file, Options{}); !read {
		t.Error("another kind of attention got the old entry")
	}
}

func TestCacheCanBeTurnedOff(t *testing.T) {
	file, temporary := slidingWindowModel().write(t, 1), t.TempDir()
	t.Setenv("GUIDED_CACHE", t.TempDir())
	t.Setenv("LLAMA_ARG_THREADS", "1")
	t.Setenv("TMPDIR", temporary)
	t.Setenv("GUIDED_CACHE_MIB", "0")
	runOnce(t, file, Options{})
	if left := enginetest.Must(os.ReadDir(temporary)); len(cacheFiles())+len(left) > 0 {
		t.Errorf("%q and %v were left", cacheFiles(), left)
	}
	t.Setenv("GUIDED_CACHE_MIB", "1GB")
	_, err := Open(t.Context(), file, Options{})
	enginetest.WantModelError(t, err, "GUIDED_CACHE_MIB")
}
