package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/guided/guided/docs/examples"
	"github.com/guided/guided/tokenizer"
)

// bytewise has a token for each byte. It writes each text as spoil changes it.
func bytewise(t *testing.T, spoil *strings.Replacer) vocabulary {
	pieces := make([][]byte, 257)
	for b := range 256 {
		pieces[b] = []byte{byte(b)}
	}
	v, err := tokenizer.New(pieces, []tokenizer.Token{256})
	if err != nil {
		t.Fatal(err)
	}
	return vocabulary{v, "bytes", func(texts []string) (all [][]tokenizer.Token, _ error) {
		for _, text := range texts {
			tokens, _ := v.Split([]byte(spoil.Replace(text)))
			all = append(all, tokens)
		}
		return all, nil
	}}
}

func TestReportCountsEachKindOfMiss(t *testing.T) {
	folder := t.TempDir()
	for name, text := range map[string]string{
		"backup.yaml": examples.BackupCRD,
		"tags.proto": `syntax = "proto3"; import "buf/validate/validate.proto";
			message Post { repeated string tags = 1 [
				(buf.validate.field).cel = {expression: "this.all(oddName, this.exists(other,other==oddName)) ? '' : 'no'"},
				(buf.validate.field).cel = {expression: "dyn(this) == 1"}]; }`,
		"lost.proto": "import \"missing.proto\"; message M { option (buf.validate.message).cel = {\nexpression: 'true'}; }",
	} {
		if err := os.WriteFile(filepath.Join(folder, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	uses, err := findRules(folder)
	if err != nil {
		t.Fatal(err)
	}
	vocabularies := []vocabulary{bytewise(t, strings.NewReplacer("fullEvery", "fullEverx"))}
	if err := measure(uses, vocabularies); err != nil {
		t.Fatal(err)
	}
	var got strings.Builder
	report(&got, "folder", uses, vocabularies)
	for _, want := range []string{"3 of 5 (60.0%) pass check", "2 of 5 (40.0%) pass the mask too", `refuses "x" after`, "outside the subset", "missing.proto"} {
		if !strings.Contains(got.String(), want) {
			t.Errorf("%q is not in\n%s", want, &got)
		}
	}
}
