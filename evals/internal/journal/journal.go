// Package journal keeps a run's raw samples. Each is appended as soon as it is
// made, so a run that was killed can skip those that it finds.
package journal

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"sync"
)

// A Journal is a JSON Lines file of records, each with a key of its own.
type Journal[K comparable, R interface{ Key() K }] struct {
	mutex   sync.Mutex
	file    *os.File
	records map[K]R
}

// Open reads the file, or makes it.
func (j *Journal[K, R]) Open(path string) error {
	data, err := os.ReadFile(path)
	if err != nil && !errors.Is(err, os.ErrNotExist) {
		return err
	}
	// A kill may have cut the last line short.
	data = data[:bytes.LastIndexByte(data, '\n')+1]

	j.records = map[K]R{}
	number := 0
	for line := range bytes.Lines(data) {
		number++
		var record R
		if err := json.Unmarshal(line, &record); err != nil {
			return fmt.Errorf("%s:%d is damaged; delete that line to have it done again: %w", path, number, err)
		}
		j.records[record.Key()] = record
	}
	if j.file, err = os.OpenFile(path, os.O_WRONLY|os.O_CREATE, 0o666); err != nil {
		return err
	}
	_, err = j.file.Seek(int64(len(data)), io.SeekStart)
	return errors.Join(err, j.file.Truncate(int64(len(data))))
}

// Get returns the zero record if there is none with the key.
func (j *Journal[K, R]) Get(key K) R {
	j.mutex.Lock()
	defer j.mutex.Unlock()
	return j.records[key]
}

func (j *Journal[K, R]) Has(key K) bool {
	j.mutex.Lock()
	defer j.mutex.Unlock()
	_, ok := j.records[key]
	return ok
}

func (j *Journal[K, R]) Len() int {
	j.mutex.Lock()
	defer j.mutex.Unlock()
	return len(j.records)
}

func (j *Journal[K, R]) Add(record R) error {
	j.mutex.Lock()
	defer j.mutex.Unlock()
	j.records[record.Key()] = record
	return NewEncoder(j.file).Encode(record)
}

// Close also takes a journal that was never opened.
func (j *Journal[K, R]) Close() error {
	if j.file == nil {
		return nil
	}
	return j.file.Close()
}

// NewEncoder writes JSON in which the < > && of functions stay readable.
func NewEncoder(w io.Writer) *json.Encoder {
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	return encoder
}
