package report

import (
	"errors"
	"io"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/labrun-opt/labrun/internal/lab/report/table"
	"github.com/labrun-opt/labrun/internal/lab/store"
	"github.com/labrun-opt/labrun/problems/textfile"
)

const (
	tablesFolder  = "tables"
	figuresFolder = "figures"
	// listFile names the files of the last report, so that the next removes its stale ones and none of the user's.
	listFile = ".report-files"
)

// Outputs lists what a report puts at the top of a results folder.
func Outputs() []string {
	return []string{PageFile, store.SummaryFile, tablesFolder, figuresFolder, listFile}
}

// folder writes the files of a report. After a failure it writes no more.
type folder struct {
	dir     string
	written []string // with forward slashes
	err     error
}

func (f *folder) write(name string, fill func(io.Writer) error) {
	file := filepath.Join(f.dir, name)
	if f.err == nil {
		f.err = os.MkdirAll(filepath.Dir(file), 0o777)
	}
	if f.err == nil {
		f.err = textfile.Write(file, fill)
		f.written = append(f.written, name) // after those that fill wrote
	}
}

// writeTable returns the names of the files.
func (f *folder) writeTable(name string, t *table.Table) []string {
	name = path.Join(tablesFolder, name)
	f.write(name+".csv", t.WriteCSV)
	f.write(name+".md", t.WriteMarkdown)
	f.write(name+".tex", t.WriteLaTeX)
	return []string{name + ".csv", name + ".md", name + ".tex"}
}

// writeChart returns the SVG and the names of the files.
func (f *folder) writeChart(within string, c chart) (svg []byte, files []string) {
	name := path.Join(figuresFolder, within, c.name)
	svg, svgErr := c.figure.SVG()
	pdf, pdfErr := c.figure.PDF()
	f.err = errors.Join(f.err, svgErr, pdfErr)
	f.write(name+".svg", store.Holding(svg))
	f.write(name+".pdf", store.Holding(pdf))
	files = []string{name + ".svg", name + ".pdf"}
	if c.data != nil {
		f.write(name+".csv", c.data.WriteCSV)
		files = append(files, name+".csv")
	}
	return svg, files
}

// finish removes the tables and figures of the last report that this one did not replace.
func (f *folder) finish() error {
	if f.err != nil {
		return f.err
	}
	root, err := os.OpenRoot(f.dir)
	if err != nil {
		return err
	}
	defer func() { _ = root.Close() }()
	slices.Sort(f.written)
	last, _ := root.ReadFile(listFile) // without a list nothing is removed
	for name := range strings.FieldsSeq(string(last)) {
		top, _, _ := strings.Cut(path.Clean(name), "/")
		if _, current := slices.BinarySearch(f.written, name); !current && (top == tablesFolder || top == figuresFolder) {
			for name != "." && root.Remove(name) == nil { // and the folders that this leaves empty
				name = path.Dir(name)
			}
		}
	}
	f.write(listFile, store.Holding(strings.Join(f.written, "\n")+"\n"))
	return f.err
}
