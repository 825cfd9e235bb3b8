package main

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"os"
	"strconv"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/spf13/cobra"

	"github.com/labrun-opt/labrun/internal/command/fetch"
)

const mirrorVariable = "LABRUN_MIRROR"

type fetchFlags struct {
	mirror  string
	only    []string
	list    bool
	retries int
	timeout time.Duration
}

func newFetchCommand() *cobra.Command {
	var flags fetchFlags
	names := strings.Join(fetch.Names(), ", ")
	cmd := &cobra.Command{
		Use:   "fetch COLLECTION...",
		Short: "Download a public collection of problems",
		Long: "Download a public collection (" + names + ") into the user's cache, or into $" + fetch.CacheVariable + ",\n" +
			"and print its folder. Every file is checked against its SHA-256, and one that is there already is kept.",
		Example: "  labrun fetch sdplib\n  labrun fetch sdplib --only 'theta*'\n  labrun fetch topo dimacs --mirror /scratch/collections",
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) == 0 {
				return fmt.Errorf("give a collection (%s)", names)
			}
			return runFetch(cmd, flags, args)
		},
	}
	cmd.Flags().StringVar(&flags.mirror, "mirror", "", "take the files from `PLACE`/COLLECTION/FILE, a URL or a folder (default: $"+mirrorVariable+")")
	cmd.Flags().StringSliceVar(&flags.only, "only", nil, "take only the problems whose names match `PATTERN`; may be repeated")
	cmd.Flags().BoolVar(&flags.list, "list", false, "list the problems and their optima, and download nothing")
	cmd.Flags().IntVar(&flags.retries, "retries", 3, "try a file up to `N` more times after a failure that may pass")
	cmd.Flags().DurationVar(&flags.timeout, "timeout", 30*time.Second, "give up an attempt after this long without data")
	return cmd
}

func runFetch(cmd *cobra.Command, flags fetchFlags, names []string) error {
	collections, err := flags.collections(names)
	if err != nil {
		return err
	}
	downloader, err := flags.downloader()
	if err != nil {
		return err
	}
	if flags.list {
		for _, c := range collections {
			note(cmd, "%s: %s", c.Name, c.Extent())
		}
		return listCollections(cmd, downloader.Cache, collections)
	}
	ctx := interruptible(cmd.Context())
	for _, c := range collections {
		note(cmd, "%s: %s", c.Name, c.Credit)
		note(cmd, "%s: %s", c.Name, c.Extent())
		progress := &fetchProgress{statusLine: statusLine{terminal: cmd.ErrOrStderr()}, cmd: cmd, collection: c}
		downloader.Notify = progress.show
		err := downloader.Fetch(ctx, c)
		progress.finish()
		if err == nil {
			_, err = fmt.Fprintln(cmd.OutOrStdout(), downloader.Cache.Dir(c))
		}
		if err != nil {
			return unsuccessful{err}
		}
	}
	return nil
}

func (f fetchFlags) collections(names []string) (collections []fetch.Collection, err error) {
	if len(f.only) > 0 && len(names) > 1 {
		return nil, errors.New("--only takes one collection at a time")
	}
	for _, name := range names {
		c, err := fetch.Lookup(name)
		if err == nil && len(f.only) > 0 {
			c, err = c.Only(f.only)
		}
		if err != nil {
			return nil, err
		}
		collections = append(collections, c)
	}
	return collections, nil
}

func (f fetchFlags) downloader() (d fetch.Downloader, err error) {
	d = fetch.Downloader{Mirror: cmp.Or(f.mirror, os.Getenv(mirrorVariable)), Retries: f.retries, Pause: time.Second, Timeout: f.timeout}
	switch {
	case f.retries < 0:
		return d, errors.New("--retries must be at least 0")
	case f.timeout <= 0:
		return d, errors.New("--timeout must be above 0")
	case d.Mirror != "":
		if err := fetch.CheckMirror(d.Mirror); err != nil {
			return d, err
		}
	}
	d.Cache, err = fetch.UserCache()
	return d, err
}

func listCollections(cmd *cobra.Command, cache fetch.Cache, collections []fetch.Collection) error {
	table := tabwriter.NewWriter(cmd.OutOrStdout(), 0, 0, 2, ' ', 0)
	_, _ = fmt.Fprintln(table, "collection\tproblem\tvariables\tkind\toptimum\tcached") // Flush reports a failure
	for _, c := range collections {
		for _, p := range c.Problems {
			optimum, cached := strconv.FormatFloat(p.Objective, 'f', -1, 64), "no"
			if p.Kind == fetch.Certificate {
				optimum = string(p.Expect)
			} else if math.IsNaN(p.Objective) {
				optimum = "unknown"
			}
			if cache.Intact(c, p) {
				cached = "yes"
			}
			_, _ = fmt.Fprintf(table, "%s\t%s\t%d\t%s\t%s\t%s\n", c.Name, p.Name, p.Variables, p.Kind, optimum, cached)
		}
	}
	return table.Flush()
}
