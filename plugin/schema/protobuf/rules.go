package protobuf

import (
	"buf.build/gen/go/bufbuild/protovalidate/protocolbuffers/go/buf/validate"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"
)

// Rule is one of protovalidate's CEL rules.
type Rule struct {
	At            string // as [Context] takes it
	Rule, Message string
}

// Rules lists those of a message and of its fields. The message must be from [Read], or from generated code.
func Rules(message protoreflect.MessageDescriptor) (rules []Rule) {
	add := func(at string, options interface {
		GetCel() []*validate.Rule
		GetCelExpression() []string
	}) {
		for _, rule := range options.GetCel() {
			rules = append(rules, Rule{at, rule.GetExpression(), rule.GetMessage()})
		}
		for _, expression := range options.GetCelExpression() {
			rules = append(rules, Rule{At: at, Rule: expression})
		}
	}
	own, _ := proto.GetExtension(message.Options(), validate.E_Message).(*validate.MessageRules)
	add(".", own)
	for i := range message.Fields().Len() {
		field := message.Fields().Get(i)
		options, _ := proto.GetExtension(field.Options(), validate.E_Field).(*validate.FieldRules)
		name := string(field.Name())
		add(name, options)
		add(name+"[]", options.GetRepeated().GetItems())
		add(name+"{}", options.GetMap().GetKeys())
		add(name+"[]", options.GetMap().GetValues())
	}
	return rules
}
