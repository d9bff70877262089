package main

import (
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/guided/guided/internal/textfile"
	"github.com/guided/guided/internal/wording"
	"github.com/guided/guided/plugin"
	"github.com/guided/guided/plugin/golang"
	"github.com/guided/guided/plugin/schema"
	"github.com/guided/guided/plugin/schema/crd"
	"github.com/guided/guided/plugin/schema/jsonschema"
	"github.com/guided/guided/plugin/schema/protobuf"
)

// importOptions are the flags that make a context from something else.
type importOptions struct {
	goPackage, crdFile, schemaFile, protoFile string

	at, crdKind, crdVersion, as, component, message string
	optionalOldSelf                                 bool
}

func newContextCommand() *cobra.Command {
	o, from := new(options), new(importOptions)
	cmd := &cobra.Command{
		Use:   "context [flags]",
		Short: "Print a context file, or make one from a Go package or a schema",
		Long: `Print the types and functions of a context as a context file. With --from-go, make
one from a Go package's exported API. With --from-crd, --from-schema or --from-proto,
make one for rules in CEL. What it cannot express is listed on standard error.`,
		Example: `  guided context
  guided context --from-go strings > strings.guided
  guided context --from-go ./docs/examples/shop > shop.guided
  guided context --from-crd docs/examples/backup/crd.yaml --at spec > backup.guided
  guided context --from-schema docs/examples/order/order.schema.json --as order > order.guided`,
		Args: noArguments("--context FILE or --from-go PACKAGE"),
		RunE: func(cmd *cobra.Command, args []string) error {
			source, err := contextSource(cmd)
			if err != nil {
				return err
			}
			return o.withService(cmd, args, noInput, func(service *plugin.Service, r plugin.Request) error {
				text, err := from.contextText(cmd, service, r, source)
				if err != nil {
					return err
				}
				_, err = io.WriteString(clearingProgress(cmd.OutOrStdout()), text)
				return err
			})
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&from.goPackage, "from-go", "", "a Go `PACKAGE`, by import path or folder")
	flags.StringVar(&from.crdFile, "from-crd", "", "a `FILE` with a Kubernetes CRD, in YAML or JSON")
	flags.StringVar(&from.schemaFile, "from-schema", "", "a JSON Schema or OpenAPI `FILE`")
	flags.StringVar(&from.protoFile, "from-proto", "", "a `FILE` with a protobuf descriptor set")
	flags.StringVar(&from.at, "at", "", "the `PATH` of the value that rules are about, as in spec.rules[] (default: the root)")
	flags.StringVar(&from.crdKind, "crd-kind", "", "the `KIND` of the CRD, if the file has several")
	flags.StringVar(&from.crdVersion, "crd-version", "", "the CRD's `VERSION` (default: the stored one)")
	flags.BoolVar(&from.optionalOldSelf, "optional-old-self", false, "make oldSelf an optional, for a rule with optionalOldSelf")
	flags.StringVar(&from.as, "as", "", "the `NAME` of the schema's variable (default: self)")
	flags.StringVar(&from.component, "component", "", "one schema of the document, by `NAME` or JSON pointer")
	flags.StringVar(&from.message, "message", "", "the protobuf message, by its `NAME`, as in shop.Order")
	o.addFlags(cmd, "context")
	return cmd
}

// contextSource names the flag that the context comes from, and refuses the flags of any other source.
func contextSource(cmd *cobra.Command) (string, error) {
	given := slices.DeleteFunc([]string{"from-go", "from-crd", "from-schema", "from-proto", "context"}, func(name string) bool {
		return !cmd.Flags().Changed(name) || name == "from-go" && cmd.Flag(name).Value.String() == ""
	})
	if len(given) > 1 {
		return "", fmt.Errorf("--%s and --%s cannot be used together", given[0], given[1])
	}
	source := append(given, "context")[0]
	for _, needs := range [][]string{
		{"at", "from-crd", "from-schema", "from-proto"},
		{"crd-kind", "from-crd"}, {"crd-version", "from-crd"}, {"optional-old-self", "from-crd"},
		{"as", "from-schema"}, {"component", "from-schema"}, {"message", "from-proto"},
	} {
		if cmd.Flags().Changed(needs[0]) && !slices.Contains(needs[1:], source) {
			return "", fmt.Errorf("--%s needs %s", needs[0], strings.ReplaceAll(wording.Or(needs[1:]), "from-", "--from-"))
		}
	}
	return source, nil
}

func (o *importOptions) contextText(cmd *cobra.Command, service *plugin.Service, r plugin.Request, source string) (string, error) {
	switch source {
	case "context":
		declared, err := service.Context(r)
		if err != nil {
			return "", err
		}
		return declared.String(), nil
	case "from-go":
		r.Progress("loading "+o.goPackage, 0, -1)
		text, skipped, err := golang.Context(cmd.Context(), o.goPackage)
		for _, declaration := range skipped {
			notef(cmd, "skipped %s", declaration)
		}
		return text, err
	}
	path := cmd.Flag(source).Value.String()
	file, err := readBytes(cmd, path)
	if err != nil {
		return "", err
	}
	imported, err := o.fromFile(cmd, source, file)
	if err != nil && path != "-" {
		return "", fmt.Errorf("%s: %w", path, err)
	}
	for _, name := range imported.Skipped {
		notef(cmd, "skipped %s", name)
	}
	return imported.Text, err
}

func (o *importOptions) fromFile(cmd *cobra.Command, source string, file []byte) (schema.Context, error) {
	if source == "from-proto" {
		return o.fromProto(file)
	}
	text, err := textfile.DecodeData(file, noter(cmd))
	if err != nil {
		return schema.Context{}, err
	} else if source == "from-crd" {
		return o.fromCRD([]byte(text))
	}
	return jsonschema.Context(text, jsonschema.Options{As: o.as, Component: o.component, At: o.at, Path: o.schemaFile})
}

func (o *importOptions) fromCRD(file []byte) (schema.Context, error) {
	crds, err := crd.Read(file)
	if err != nil {
		return schema.Context{}, err
	}
	chosen, err := crd.Find(crds, o.crdKind)
	if err != nil {
		return schema.Context{}, err
	}
	version, err := chosen.Version(o.crdVersion)
	if err != nil {
		return schema.Context{}, err
	}
	return version.Context(crd.Options{At: o.at, OptionalOldSelf: o.optionalOldSelf})
}

func (o *importOptions) fromProto(file []byte) (schema.Context, error) {
	files, err := protobuf.Read(file)
	if err != nil {
		return schema.Context{}, err
	}
	message, err := protobuf.Find(files, o.message)
	if err != nil {
		return schema.Context{}, err
	}
	return protobuf.Context(message, o.at)
}

// readBytes reads a file that need not be text, or for "-" standard input.
func readBytes(cmd *cobra.Command, path string) (content []byte, err error) {
	file := os.Stdin
	if path != "-" {
		if file, err = os.Open(path); err != nil {
			return nil, err
		}
		defer func() { _ = file.Close() }()
	}
	content, err = untilInterrupted(cmd, func() ([]byte, error) { return io.ReadAll(io.LimitReader(file, schema.MaxBytes+1)) })
	if len(content) > schema.MaxBytes {
		return nil, fmt.Errorf("%s: the file is %w of %d bytes", path, textfile.ErrTooLarge, schema.MaxBytes)
	}
	return content, err
}
