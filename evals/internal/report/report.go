// Package report holds the results of an evaluation, and writes them as
// Markdown, CSV, plots and a web page.
package report

import (
	"bytes"
	_ "embed"
	"encoding/base64"
	"errors"
	"html/template"
	"io"
)

//go:embed report.html.tmpl
var reportTemplate string

// The files and the folder that [Files] makes.
const (
	CSVFile     = "results.csv"
	HTMLFile    = "report.html"
	PlotsFolder = "plots"
)

// Files returns the contents of the table, the page and the plots, by their paths.
func Files(r *Results) (map[string][]byte, error) {
	figures, err := drawFigures(r)
	if err != nil {
		return nil, err
	}
	var table, page bytes.Buffer
	if err := errors.Join(r.writeCSV(&table), r.writeHTML(&page, figures)); err != nil {
		return nil, err
	}
	files := map[string][]byte{CSVFile: table.Bytes(), HTMLFile: page.Bytes()}
	for _, f := range figures {
		files[PlotsFolder+"/"+f.Name+".svg"] = f.svg
	}
	return files, nil
}

// A section is the tables and plots under one heading.
type section struct {
	Tables  []table
	Figures []figure
}

// Image is the plot as a URL. Shown by an img element, it can run no script whatever names it holds.
func (f figure) Image() template.URL {
	return template.URL("data:image/svg+xml;base64," + base64.StdEncoding.EncodeToString(f.svg))
}

func (r *Results) writeHTML(w io.Writer, figures []figure) error {
	page, err := template.New("report").Parse(reportTemplate)
	if err != nil {
		return err
	}
	parts := map[string]*section{
		tasksPart:        {Tables: r.taskTables()},
		distributionPart: {Tables: r.distributionTables()},
		solvedPart:       {Tables: r.solvedTables()},
	}
	for _, f := range figures {
		parts[f.Part].Figures = append(parts[f.Part].Figures, f)
	}
	return page.Execute(w, struct {
		*Results
		Parts        map[string]*section
		NamedContext bool
	}{r, parts, IsLibrary(r.Settings.Context)})
}

// IsLibrary reports whether a context is given by name, and not by a file's text.
func IsLibrary(context string) bool {
	return context == "std" || context == "paper"
}
