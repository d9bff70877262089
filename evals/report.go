package evals

import (
	_ "embed"
	"encoding/base64"
	"html/template"
	"io"
)

//go:embed report.html.tmpl
var reportTemplate string

// A reportPart is the tables and plots under one heading.
type reportPart struct {
	Tables  []table
	Figures []figure
}

// Image is the plot as a URL. Shown by an img element, it can run no script whatever names it holds.
func (f figure) Image() template.URL {
	return template.URL("data:image/svg+xml;base64," + base64.StdEncoding.EncodeToString(f.svg))
}

func writeReport(w io.Writer, r *Results, figures []figure) error {
	page, err := template.New("report").Parse(reportTemplate)
	if err != nil {
		return err
	}
	parts := map[string]*reportPart{
		tasksPart:        {Tables: r.taskTables()},
		distributionPart: {Tables: []table{r.distributionTable()}},
		solvedPart:       {Tables: r.solvedTables()},
	}
	for _, f := range figures {
		parts[f.Part].Figures = append(parts[f.Part].Figures, f)
	}
	return page.Execute(w, struct {
		*Results
		Parts        map[string]*reportPart
		NamedContext bool
	}{r, parts, isLibrary(r.Settings.Context)})
}

// isLibrary reports whether a context is given by name, and not by a file's text.
func isLibrary(context string) bool {
	return context == "std" || context == "paper"
}
