// Package labrun carries the source that plugins are built from, so that an installed
// binary can write it out. To solve problems from Go, start at package components.
package labrun

import "embed"

// Source holds the SDKs and the starter plugins, under their paths in the module.
//
//go:embed go.mod go.sum core components plugins/*.go plugins/internal plugins/starters internal/limits internal/python internal/text/tomlfile
//go:embed plugins/python/labrun/*.py plugins/python/labrun/py.typed plugins/python/starters/*.py
var Source embed.FS
