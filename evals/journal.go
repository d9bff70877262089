// A run's raw samples are also its memory: each is appended as soon as it is
// made, and a run that was killed skips those that it finds.

package evals

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"sync"
)

// A journal is a JSON Lines file of records, each with a key of its own.
type journal[K comparable, R interface{ key() K }] struct {
	mutex   sync.Mutex
	file    *os.File
	records map[K]R
}

func (j *journal[K, R]) open(path string) error {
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
		j.records[record.key()] = record
	}
	if j.file, err = os.OpenFile(path, os.O_WRONLY|os.O_CREATE, 0o666); err != nil {
		return err
	}
	if err := j.file.Truncate(int64(len(data))); err != nil {
		return err
	}
	_, err = j.file.Seek(0, io.SeekEnd)
	return err
}

func (j *journal[K, R]) get(key K) (R, bool) {
	j.mutex.Lock()
	defer j.mutex.Unlock()
	record, ok := j.records[key]
	return record, ok
}

func (j *journal[K, R]) has(key K) bool {
	_, ok := j.get(key)
	return ok
}

func (j *journal[K, R]) add(record R) error {
	j.mutex.Lock()
	defer j.mutex.Unlock()
	j.records[record.key()] = record
	return newEncoder(j.file).Encode(record)
}

func (j *journal[K, R]) close() error {
	if j.file == nil {
		return nil
	}
	return j.file.Close()
}

// newEncoder keeps the < > && of functions readable.
func newEncoder(w io.Writer) *json.Encoder {
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	return encoder
}
