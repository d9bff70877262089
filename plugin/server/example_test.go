package server_test

import (
	"fmt"
	"net/http/httptest"
	"strings"

	"github.com/guided/guided/plugin"
	"github.com/guided/guided/plugin/server"
)

func ExampleNew() {
	handler := server.New(plugin.NewService(plugin.Config{}), server.Options{})

	body := strings.NewReader(`{"function": "fun double(x:Int):Int=x*2"}`)
	reply := httptest.NewRecorder()
	handler.ServeHTTP(reply, httptest.NewRequest("POST", "http://localhost/v1/check", body))
	fmt.Print(reply.Body)
	// Output: {"results":[{"text":"fun double(x: Int): Int = x * 2"}]}
}
