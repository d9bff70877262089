// Contexts that are made up, so that they can have any size.

package main

import (
	"fmt"
	"math/rand/v2"
	"strings"
)

var (
	verbs = strings.Fields(`get set find list load save make copy merge split count check parse format send read
		write open close start stop sort filter update create delete resolve compute estimate validate render
		import export attach detach approve reject archive restore publish`)
	nouns = strings.Fields(`Order User Account Invoice Product Cart Address Payment Shipment Review Coupon Session
		Total Price Name Title Status Owner Limit Balance Discount Tax Weight Rating Label Region Currency Stock
		Supplier Category Refund Receipt Token Profile Message Report Schedule Quota Score History Summary Version
		Policy Channel Window Deadline Budget Route Batch Index`)
)

// noun is another for each number: one of nouns, or past those a compound.
func noun(number int) string {
	if number < len(nouns) {
		return nouns[number]
	}
	return noun(number/len(nouns)-1) + nouns[number%len(nouns)]
}

// apiContext has 40 functions for each of so many nouns, over a type for about every fourth.
func apiContext(nounCount int) string {
	var source strings.Builder
	types := []string{"Int", "Float", "Bool", "Str"}
	for i := range nounCount * 6 / 25 {
		types = append(types, noun(i))
		fmt.Fprintf(&source, "type %s\n", noun(i))
	}
	random := rand.New(rand.NewPCG(1, 1))
	anyType := func() string { return types[random.IntN(len(types))] }
	for _, verb := range verbs {
		for n := range nounCount {
			params := make([]string, 1+random.IntN(3))
			for i := range params {
				params[i] = fmt.Sprintf("%c: %s", 'a'+i, anyType())
			}
			fmt.Fprintf(&source, "fun %s%s(%s): %s\n", verb, noun(n), strings.Join(params, ", "), anyType())
		}
	}
	return source.String()
}

// plainFields are model-written, in the manner of Kubernetes' resources.
var plainFields = strings.Split(`name: Str, kind: Str, group: Str, type: Str, value: Str, path: Str, hostname: Str, `+
	`scheme: Str, reason: Str, mode: Str, sectionName: Str, protocol: Str, image: Str, secretName: Str, port: Int, `+
	`replicas: Int, percent: Int, statusCode: Int, maxAge: Int, priority: Int, minReady: Int, enabled: Bool, `+
	`readOnly: Bool, ratio: Float, hosts: List<Str>, methods: List<Str>, codes: List<Int>, annotations: Map<Str,Str>`, ", ")

// schemaContext is in CEL, and looks like that of a CRD: a tree of so many records, half of them in lists,
// with fields that may be absent and a comment on each.
func schemaContext(records int, library string) string {
	const children = 3
	random := rand.New(rand.NewPCG(1, 2))
	var source strings.Builder
	fmt.Fprintf(&source, "version 2\nsyntax cel\nuse %s\n\nval self: %s\nval oldSelf: %[2]s\n", library, noun(0))
	for record := range records {
		var fields []string
		for _, i := range random.Perm(len(plainFields))[:2+random.IntN(4)] {
			fields = append(fields, plainFields[i])
		}
		for child := children*record + 1; child <= children*record+children && child < records; child++ {
			name := strings.ToLower(noun(child)[:1]) + noun(child)[1:]
			if child%2 == 0 {
				fields = append(fields, name+"Config: "+noun(child))
			} else {
				fields = append(fields, name+"Refs: List<"+noun(child)+">")
			}
		}
		fmt.Fprintf(&source, "\ntype %s {\n", noun(record))
		for _, field := range fields {
			for range 1 + random.IntN(8) {
				source.WriteString("  //")
				for range 12 {
					source.WriteString(" " + strings.ToLower(nouns[random.IntN(len(nouns))]))
				}
				source.WriteString("\n")
			}
			fmt.Fprintf(&source, "  %s%s,\n", field, []string{"", "?"}[random.IntN(2)])
		}
		source.WriteString("}\n")
	}
	return source.String()
}
