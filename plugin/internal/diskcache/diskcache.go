// Package diskcache keeps files that are dear to make in a private folder of
// bounded size.
//
// It needs no lock. A file is written under a temporary name and then renamed,
// and its final name holds its checksum. So processes can share the folder, and
// what a kill or a bad disk leaves behind is never taken for an entry.
package diskcache

import (
	"crypto/rand"
	"crypto/sha256"
	"fmt"
	"hash/crc32"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/guided/guided/internal/lazy"
)

const (
	entrySuffix     = ".entry"
	temporarySuffix = ".part"

	// abandonedAfter is the age at which a temporary file is taken to have lost its writer.
	abandonedAfter = 10 * time.Minute
)

// ownName matches the files that a Cache makes. It deletes no others.
var ownName = lazy.Regexp(`^([0-9a-f]{64}-[0-9a-f]{8}\.entry|[A-Z2-7]{26,}\.part)$`)

// A Key names an entry.
type Key [sha256.Size]byte

// KeyOf hashes all that an entry depends on.
func KeyOf(parts ...any) Key {
	return sha256.Sum256(fmt.Appendf(nil, "%#v", parts))
}

// A Cache is a folder of entries. It is safe for concurrent use.
type Cache struct {
	Dir   string
	Limit int64 // in bytes
}

// Prepare makes the folder, closes it to other users, and checks that it can be written.
func (c Cache) Prepare() error {
	if err := os.MkdirAll(c.Dir, 0o700); err != nil {
		return err
	}
	if err := os.Chmod(c.Dir, 0o700); err != nil {
		return err
	}
	c.trim()
	return c.Scratch(func(name string) error { return os.WriteFile(filepath.Join(c.Dir, name), nil, 0o600) })
}

// Get returns the name of the key's file within the folder, if it is there and
// whole. Another process may still evict it before the caller opens it.
func (c Cache) Get(key Key) (name string, ok bool) {
	prefix := fmt.Sprintf("%x-", key)
	for _, file := range c.files() {
		if !strings.HasPrefix(file.Name(), prefix) {
			continue
		}
		path := filepath.Join(c.Dir, file.Name())
		if want, err := entryName(key, path); err == nil && want == file.Name() {
			_ = os.Chtimes(path, time.Time{}, time.Now()) // without it, the entry only goes sooner
			return want, true
		}
		c.Remove(file.Name())
	}
	return "", false
}

// Put has write make a file of the given name in the folder, and keeps it as
// the key's entry, unless it alone is over the limit.
func (c Cache) Put(key Key, write func(name string) error) error {
	defer c.trim()
	return c.Scratch(func(temporary string) error {
		if err := write(temporary); err != nil {
			return err
		}
		path := filepath.Join(c.Dir, temporary)
		info, err := os.Stat(path)
		if err != nil {
			return err
		}
		if info.Size() > c.Limit {
			return fmt.Errorf("an entry of %d bytes is over the limit of %d", info.Size(), c.Limit)
		}
		name, err := entryName(key, path)
		if err != nil {
			return err
		}
		if err := os.Chmod(path, 0o600); err != nil {
			return err
		}
		return os.Rename(path, filepath.Join(c.Dir, name))
	})
}

// Scratch lends use the name of a temporary file in the folder.
func (c Cache) Scratch(use func(name string) error) error {
	if err := os.MkdirAll(c.Dir, 0o700); err != nil { // users may delete a cache at any time
		return err
	}
	name := rand.Text() + temporarySuffix
	defer c.Remove(name)
	return use(name)
}

// Remove deletes a file of the folder, if it can.
func (c Cache) Remove(name string) { _ = os.Remove(filepath.Join(c.Dir, name)) }

// Size returns the bytes that the cache holds.
func (c Cache) Size() (bytes int64) {
	for _, file := range c.files() {
		bytes += file.Size()
	}
	return bytes
}

// trim deletes abandoned files, and the least recently used entries beyond the limit.
func (c Cache) trim() {
	var kept int64
	for _, file := range c.files() {
		switch temporary := strings.HasSuffix(file.Name(), temporarySuffix); {
		case temporary && time.Since(file.ModTime()) < abandonedAfter:
		case temporary || kept+file.Size() > c.Limit:
			c.Remove(file.Name())
		default:
			kept += file.Size()
		}
	}
}

// files lists the cache's own files, the most recently used first.
func (c Cache) files() []fs.FileInfo {
	entries, _ := os.ReadDir(c.Dir) // a folder that cannot be read holds nothing
	var files []fs.FileInfo
	for _, entry := range entries {
		if info, err := entry.Info(); err == nil && info.Mode().IsRegular() && ownName().MatchString(entry.Name()) {
			files = append(files, info)
		}
	}
	slices.SortFunc(files, func(a, b fs.FileInfo) int { return b.ModTime().Compare(a.ModTime()) })
	return files
}

// entryName is what the file at path is called as the key's entry. The checksum
// covers the key too, so that one entry cannot pass for another.
func entryName(key Key, path string) (string, error) {
	file, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer func() { _ = file.Close() }()
	sum := crc32.New(crc32.MakeTable(crc32.Castagnoli))
	_, _ = sum.Write(key[:]) // a hash never fails
	_, err = io.Copy(sum, file)
	return fmt.Sprintf("%x-%08x%s", key, sum.Sum32(), entrySuffix), err
}
