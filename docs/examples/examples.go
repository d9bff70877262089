// Package examples holds the manual's example contexts, for tests and the evaluation.
package examples

import _ "embed"

//go:generate sh -c "go run ../../cmd/guided context --from-go ./shop > shop/shop.guided"

// ShopContext is the context file that is made from package shop.
//
//go:embed shop/shop.guided
var ShopContext string
