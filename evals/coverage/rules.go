// Finding the rules of a folder.

package main

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/bufbuild/protocompile"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protodesc"
	"google.golang.org/protobuf/reflect/protoreflect"
	"google.golang.org/protobuf/reflect/protoregistry"
	"google.golang.org/protobuf/types/descriptorpb"

	"github.com/guided/guided/plugin/schema"
	"github.com/guided/guided/plugin/schema/crd"
	"github.com/guided/guided/plugin/schema/protobuf"
)

// A use is a rule at one place.
type use struct {
	place, rule string
	context     func() (schema.Context, error)
	mayGiveText bool // protovalidate takes a message in place of false

	reached stage
	fault   error
}

// findRules takes those of each CRD's stored version, and of each .proto file. The error names the files that it could not read.
func findRules(folder string) (uses []*use, err error) {
	crds, err := crd.ReadFolder(folder)
	if errors.Is(err, crd.ErrNoCRD) {
		err = nil
	}
	for _, c := range crds {
		v, fault := c.Version("")
		if err = errors.Join(err, fault); fault != nil {
			continue
		}
		for _, r := range v.Rules() {
			uses = append(uses, &use{place: c.Kind + " at " + r.At, rule: r.Rule, context: r.Context})
		}
	}
	fault := fs.WalkDir(os.DirFS(folder), ".", func(path string, _ fs.DirEntry, fault error) error {
		if fault == nil && strings.HasSuffix(path, ".proto") {
			found, fault := protoRules(folder, path)
			uses, err = append(uses, found...), errors.Join(err, fault)
		}
		return nil
	})
	return uses, errors.Join(err, fault)
}

var expressionKey = regexp.MustCompile(`(?m)^[^/\n]*\b(cel_)?expression\s*[:=]`)

func protoRules(folder, path string) (uses []*use, err error) {
	source, err := os.ReadFile(filepath.Join(folder, path))
	if err != nil || !strings.Contains(string(source), "(buf.validate.") || strings.HasSuffix(path, "buf/validate/validate.proto") {
		return nil, err
	}
	file, fault := compile(folder, path)
	if fault != nil { // its rules count as misses
		for i := range expressionKey.FindAll(source, -1) {
			uses = append(uses, &use{place: path, rule: fmt.Sprintf("(rule %d of %s)", i+1, path), context: func() (schema.Context, error) { return schema.Context{}, fault }})
		}
		return uses, nil
	}
	for _, m := range protobuf.Messages(file) {
		for _, r := range protobuf.Rules(m) {
			uses = append(uses, &use{
				place: fmt.Sprintf("%s at %s", m.FullName(), r.At), rule: r.Rule, mayGiveText: true,
				context: func() (schema.Context, error) { return protobuf.Context(m, r.At) },
			})
		}
	}
	return uses, nil
}

// compile takes a file through a descriptor set, as a user would.
func compile(folder, path string) (protoreflect.FileDescriptor, error) {
	linked := protocompile.ResolverFunc(func(path string) (protocompile.SearchResult, error) {
		file, err := protoregistry.GlobalFiles.FindFileByPath(path)
		return protocompile.SearchResult{Desc: file}, err
	})
	compiler := protocompile.Compiler{Resolver: protocompile.CompositeResolver{&protocompile.SourceResolver{ImportPaths: []string{folder}}, linked}}
	compiled, err := compiler.Compile(context.Background(), path)
	if err != nil {
		return nil, err
	}
	var set descriptorpb.FileDescriptorSet
	has := map[string]bool{}
	for files := []protoreflect.FileDescriptor{compiled[0]}; len(files) > 0; files = files[1:] {
		if file := files[0]; !has[file.Path()] {
			has[file.Path()], set.File = true, append(set.File, protodesc.ToFileDescriptorProto(file))
			for i := range file.Imports().Len() {
				files = append(files, file.Imports().Get(i))
			}
		}
	}
	encoded, err := proto.Marshal(&set)
	if err != nil {
		return nil, err
	}
	files, err := protobuf.Read(encoded)
	if err != nil {
		return nil, err
	}
	return files[0], nil
}
