// The server under load on loopback, with every reply checked:
//
//	go test ./plugin/server -run '^$' -bench Load -benchtime 60s
//
// The clients share the process, so its rates are a lower bound. Add -race to look for races.

package server

import (
	"fmt"
	"net/http"
	"runtime"
	"strings"
	"sync"
	"testing"

	"github.com/guided/guided/grammar"
	"github.com/guided/guided/plugin"
)

const (
	loadClients    = 64
	loadCacheBytes = 32 << 20 // small enough to fill within the first seconds
)

// A loadCase makes the i-th request, with the prefix that its one result must have.
type loadCase func(i int) (path string, body object, prefix string)

func inferType(name string, i int) (string, object, string) {
	bodies := [][2]string{{"len(s)", "Int"}, {"s == s", "Bool"}, {"i2f(len(s))", "Float"}, {"concat(s, s)", "Str"}}
	body, result := bodies[i%len(bodies)][0], bodies[i%len(bodies)][1]
	request := object{"template": fmt.Sprintf("fun %s(s: Str) = %s", name, body), "hole": "type"}
	return "/v1/complete", request, fmt.Sprintf("fun %s(s: Str): %s = %s", name, result, body)
}

func mixed(i int) (string, object, string) {
	switch i % 4 {
	case 0:
		return "/v1/complete", object{"template": open, "temperature": 1, "seed": i}, openPrefix
	case 1:
		return "/v1/sample", object{"template": open, "seed": i}, openPrefix
	case 2:
		return "/v1/check", object{"function": typed}, typed
	}
	return inferType(fmt.Sprint("g", i), i/4)
}

func BenchmarkLoad(b *testing.B) {
	b.Run("repeated-type-holes", func(b *testing.B) {
		load(b, func(i int) (string, object, string) { return inferType("g", i) })
	})
	b.Run("new-type-holes", func(b *testing.B) {
		load(b, func(i int) (string, object, string) { return inferType(fmt.Sprint("g", i), i) })
	})
	b.Run("mixed", func(b *testing.B) { load(b, mixed) })
}

func load(b *testing.B, next loadCase) {
	run := startLoad(b, next)
	var heaps []float64 // after 1, 2, 4, 8... requests
	sent := 0
	for b.Loop() {
		run.jobs <- sent
		if sent++; sent&(sent-1) == 0 {
			heaps = append(heaps, liveHeapMB())
		}
	}
	run.finish()
	b.ReportMetric(float64(sent)/b.Elapsed().Seconds(), "requests/s")
	b.ReportMetric(heaps[max(len(heaps)-2, 0)], "heap-MB-early") // a quarter to half of the way through
	b.ReportMetric(liveHeapMB(), "heap-MB-end")
}

func liveHeapMB() float64 {
	runtime.GC()
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return float64(stats.HeapAlloc) / 1e6
}

type loadRun struct {
	jobs    chan int
	clients sync.WaitGroup
}

func startLoad(t testing.TB, next loadCase) *loadRun {
	url := listen(t, newHandler(t, plugin.Config{MemoryBytes: loadCacheBytes}, Options{}))
	client := &http.Client{Transport: &http.Transport{MaxIdleConnsPerHost: loadClients}}
	t.Cleanup(client.CloseIdleConnections)
	run := &loadRun{jobs: make(chan int)}
	for range loadClients {
		run.clients.Go(func() {
			for i := range run.jobs {
				path, body, prefix := next(i)
				got, err := exchange(client, newRequest(t, url+path, body))
				if err == nil && len(got.Results) == 1 {
					_, err = grammar.Std().Check(got.Results[0].Text)
				}
				if err != nil || len(got.Results) != 1 || !strings.HasPrefix(got.Results[0].Text, prefix) {
					t.Errorf("%s %v: got %s (%v), want %s", path, body, got.body, err, prefix)
				}
			}
		})
	}
	return run
}

func (r *loadRun) finish() {
	close(r.jobs)
	r.clients.Wait()
}

func TestManyClientsAtOnce(t *testing.T) {
	run := startLoad(t, mixed)
	for i := range 4 * loadClients {
		run.jobs <- i
	}
	run.finish()
}
