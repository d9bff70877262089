// Package examples holds the manual's example contexts, for tests and the evaluation.
package examples

import _ "embed"

//go:generate sh -c "go run ../../cmd/guided context --from-go ./shop > shop/shop.guided"
//go:generate sh -c "go run ../../cmd/guided context --from-crd backup/crd.yaml --at spec > backup/backup.guided"

// ShopContext is the context file that is made from package shop.
//
//go:embed shop/shop.guided
var ShopContext string

// BackupCRD is a small CustomResourceDefinition.
//
//go:embed backup/crd.yaml
var BackupCRD string

// BackupContext is the context file for a rule on the spec of [BackupCRD].
//
//go:embed backup/backup.guided
var BackupContext string
