package report

import (
	"fmt"
	"slices"

	"github.com/labrun-opt/labrun/internal/lab/report/figure"
	"github.com/labrun-opt/labrun/internal/lab/report/table"
	"github.com/labrun-opt/labrun/internal/lab/store"
	"github.com/labrun-opt/labrun/internal/text/safetext"
)

// gridCharts returns a heat map by each cost for each grid in which two parameters vary.
func (sc *scope) gridCharts() (charts []chart) {
	for _, m := range sc.costs {
		f := sc.fields[m.Name]
		for _, points := range groupBy(sc.rivals, func(v *store.Variant) string { return v.Group }) {
			if axes := varying(points); len(axes) == 2 && f.charge > 0 {
				charts = append(charts, sc.gridChart(points, axes[0], axes[1], f))
			}
		}
	}
	return charts
}

// varying returns the parameters that take several values among a grid's points.
func varying(points []*store.Variant) (axes []figure.Categories) {
	for _, coordinate := range points[0].Grid {
		axis := figure.Categories{Label: coordinate.Key}
		for _, v := range points {
			if value := gridValue(v, coordinate.Key); !slices.Contains(axis.Names, value) {
				axis.Names = append(axis.Names, value)
			}
		}
		if len(axis.Names) > 1 {
			axes = append(axes, axis)
		}
	}
	return axes
}

func gridValue(v *store.Variant, key string) string {
	for _, coordinate := range v.Grid {
		if coordinate.Key == key {
			return coordinate.Value
		}
	}
	return ""
}

func (sc *scope) gridChart(points []*store.Variant, columns, rows figure.Categories, f field) chart {
	group := points[0].Group
	c := chart{
		name: "grid-" + safetext.FileName(f.Name) + "-" + safetext.FileName(group), title: fmt.Sprintf("Grid of %s by %s", group, f.Name),
		caption: fmt.Sprintf("The shifted geometric mean of the %s, with a failure or a worse value counted as %.4g, and the number solved at the best value. Paler is better.", f.Unit, f.charge),
		data:    &table.Table{Header: []string{columns.Label, rows.Label, "solved", f.Unit}},
	}
	var tiles []figure.Tile
	for _, v := range points {
		column, row, mean := gridValue(v, columns.Label), gridValue(v, rows.Label), meanCell(f.charged, v)
		c.data.Add(table.Text(column), table.Text(row), table.Count(sc.solvedBy(v)), mean)
		if mean.Shown != "" {
			tiles = append(tiles, figure.Tile{
				Column: slices.Index(columns.Names, column), Row: slices.Index(rows.Names, row), Value: max(0, f.charged[v]),
				Text: fmt.Sprintf("%s\n%d/%d", mean.Shown, f.atBest[v], f.instances),
			})
		}
	}
	c.figure = figure.HeatMap(columns, rows, tiles, func(mean float64) string { return table.Number(mean).Shown + " " + f.Unit })
	return c
}
