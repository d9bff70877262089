package stdlib_test

import (
	"fmt"

	"github.com/guided/guided/internal/stdlib"
)

func Example() {
	defer func() { fmt.Println(recover().(stdlib.Failure)) }()
	fmt.Println(stdlib.FormatDate(stdlib.AddDays(stdlib.ParseDate("2024-02-28"), 2)))
	stdlib.ParseDate("tomorrow")
	// Output:
	// 2024-03-01
	// parseDate: "tomorrow" is not a date of the form YYYY-MM-DD
}
