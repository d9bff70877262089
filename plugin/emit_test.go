package plugin

import (
	"errors"
	"strings"
	"testing"

	"buf.build/gen/go/bufbuild/protovalidate/protocolbuffers/go/buf/validate"
	"github.com/bufbuild/protocompile"
	"go.yaml.in/yaml/v4"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protodesc"
	"google.golang.org/protobuf/reflect/protoregistry"
	"google.golang.org/protobuf/types/descriptorpb"
)

const awkwardRule = `self.matches(r'^"\d+"$') || self == 'a: #b \\ é \u2028 */'`

var awkwardMessages = []string{
	"yes", "a: b # c", `"}; option x = {`, `back\slash 'and' %s`, "tab\t\x7f1 \x00 \u0085 \u2028 \ufeff 🙂", "- *a &b !c |", "a\n- rule: 'false'",
}

func emitted(t *testing.T, context, rule, message, language string) []byte {
	t.Helper()
	file, err := NewService(Config{}).Emit(Request{Context: "syntax cel\n" + context, Prompt: message}, []Result{{Text: rule}, {Text: "true"}}, language)
	if err != nil {
		t.Fatal(err)
	}
	return file
}

func TestEmittedYAMLReadsBack(t *testing.T) {
	for _, message := range awkwardMessages {
		var got map[string][]map[string]string
		file := emitted(t, "val self: Str", awkwardRule, message, "yaml")
		if err := yaml.Unmarshal(file, &got); err != nil {
			t.Fatalf("%v in\n%s", err, file)
		}
		rules := got["x-kubernetes-validations"]
		if len(got) != 1 || len(rules) != 2 || rules[0]["rule"] != awkwardRule || rules[0]["message"] != strings.ReplaceAll(message, "\n", " ") {
			t.Errorf("for %q read %q from\n%s", message, got, file)
		}
	}
	if file := emitted(t, "val self: Str\nval oldSelf: Optional<Str>", "oldSelf.hasValue()", "", "yaml"); strings.Count(string(file), "optionalOldSelf: true") != 1 {
		t.Errorf("want optionalOldSelf for the first rule only:\n%s", file)
	}
}

// compileMessage has a protobuf compiler read a message's body, with protovalidate's own definitions.
func compileMessage(t *testing.T, body string) *descriptorpb.DescriptorProto {
	t.Helper()
	source := `syntax = "proto3"; import "buf/validate/validate.proto"; message M {` + body + "}"
	compiler := protocompile.Compiler{Resolver: protocompile.ResolverFunc(func(path string) (protocompile.SearchResult, error) {
		if path == "m.proto" {
			return protocompile.SearchResult{Source: strings.NewReader(source)}, nil
		}
		file, err := protoregistry.GlobalFiles.FindFileByPath(path)
		return protocompile.SearchResult{Desc: file}, err
	})}
	files, err := compiler.Compile(t.Context(), "m.proto")
	if err != nil {
		t.Fatalf("%v in\n%s", err, source)
	}
	// The compiler keeps options as dynamic messages, which a round trip makes into generated ones.
	message := new(descriptorpb.DescriptorProto)
	wire, err := proto.Marshal(protodesc.ToDescriptorProto(files[0].Messages().Get(0)))
	if err = errors.Join(err, proto.Unmarshal(wire, message)); err != nil {
		t.Fatal(err)
	}
	return message
}

func TestEmittedProtoReadsBack(t *testing.T) {
	for _, message := range awkwardMessages {
		options := emitted(t, "val self: Str", awkwardRule, message, "proto")
		items := emitted(t, `val self: Str @message("M") @at("tags[]")`, awkwardRule, message, "proto")
		m := compileMessage(t, string(options)+"repeated string tags = 1 "+string(items)+";")
		for _, rules := range [][]*validate.Rule{
			proto.GetExtension(m.GetOptions(), validate.E_Message).(*validate.MessageRules).GetCel(),
			proto.GetExtension(m.GetField()[0].GetOptions(), validate.E_Field).(*validate.FieldRules).GetRepeated().GetItems().GetCel(),
		} {
			if len(rules) != 2 || rules[0].GetId() == rules[1].GetId() || rules[0].GetMessage() != message ||
				rules[0].GetExpression() != strings.ReplaceAll(awkwardRule, "self", "this") {
				t.Errorf("for %q read %v from\n%s%s", message, rules, options, items)
			}
		}
	}
}

func TestEmitRefusesWhatTheHostCannotRun(t *testing.T) {
	for _, test := range []struct{ rule, result, want string }{
		{"limit > 0", "", "the rule reads limit"},
		{"[1].all(self, self < order)", "", "the rule reads order"},
		{"order + 1", "Int", "wanted Bool"},
	} {
		r := Request{Context: "syntax cel\nval order: Int\nval limit: Int", Result: test.result}
		if _, err := NewService(Config{}).Emit(r, []Result{{Text: test.rule}}, "yaml"); err == nil || !strings.Contains(err.Error(), test.want) {
			t.Errorf("%s: got %v, want %s", test.rule, err, test.want)
		}
	}
}
