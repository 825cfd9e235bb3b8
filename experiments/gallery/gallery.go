// Package gallery holds the example models, which labrun carries as example:gallery/NAME.
package gallery

import "embed"

// Models has a file NAME.nsdp for each.
//
//go:embed *.nsdp
var Models embed.FS
