package plugin

import "github.com/guided/guided/plugin/golang"

// EmitGo returns the results of r as one Go file. An empty goPackage takes [golang.Emit]'s default.
func (s *Service) EmitGo(r Request, results []Result, goPackage string) ([]byte, error) {
	declared, err := s.Context(r)
	if err != nil {
		return nil, err
	}
	functions := make([]string, len(results))
	for i, result := range results {
		functions[i] = result.Text
	}
	return golang.Emit(declared, functions, golang.EmitOptions{Package: goPackage})
}
