// Package kubernetes holds CEL contexts to Kubernetes' own compiler and validator. It has only
// tests, and is a module of its own so that no user of the others depends on Kubernetes.
//
//	go test                               a small sample
//	go test -schemas 40 -crds FOLDER      more random schemas, and the CRDs of a folder too
//	go test -run Results -results FILE    install each line's {"file", "version", "at", "rule"}
package kubernetes
