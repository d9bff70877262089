package grammar

// GoBinding ties a declaration to the Go code that it stands for. A context
// file writes it as @go("...").
type GoBinding struct {
	// Spec is the annotation's text, which package plugin/golang writes and reads.
	Spec string
}
