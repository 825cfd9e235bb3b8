package runner

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"time"

	"github.com/labrun-opt/labrun/components"
	"github.com/labrun-opt/labrun/internal/experiment"
	"github.com/labrun-opt/labrun/internal/record"
	"github.com/labrun-opt/labrun/internal/solve"
	"github.com/labrun-opt/labrun/problems/textfile"
)

// The files in the folder of a run.
const (
	jobFile      = "job.json"
	resultFile   = "result.json"
	solutionFile = "solution.json"
	traceFile    = "trace.csv"
	logFile      = "log.txt"
)

// Job is all that a process needs to know to make one run.
type Job struct {
	Variant string             `json:"variant"`
	Problem experiment.Problem `json:"problem"`
	Preset  string             `json:"preset,omitempty"`
	// Settings apply in this order, and have the form of --set.
	Settings  []string      `json:"settings"`
	TimeLimit time.Duration `json:"time_limit_ns"`
	Threads   int           `json:"threads"`
	// MaxStarts is what was asked for; the record says how many ran.
	MaxStarts int    `json:"max_starts,omitempty"`
	Seed      uint64 `json:"seed,omitempty"`
}

func newJob(v experiment.Variant, p experiment.Problem, limits experiment.Limits) Job {
	job := Job{Variant: v.Name, Problem: p, Preset: v.Config.Preset, TimeLimit: limits.Time, Threads: limits.Threads, MaxStarts: v.Starts, Seed: v.Seed}
	for _, setting := range v.Config.Settings {
		job.Settings = append(job.Settings, setting.String())
	}
	return job
}

// Execute runs the job stored at path in this process, and writes its files beside
// it, the result last. A problem that cannot be read or solved is a result too.
func Execute(ctx context.Context, catalog *components.Catalog, path string, log io.Writer) error {
	var job Job
	if err := readJSON(path, &job); err != nil {
		return err
	}
	folder := filepath.Dir(path)
	outcome, err := job.run(ctx, catalog, folder, log)
	switch {
	case outcome.Status == "":
		outcome = record.Failure(err.Error())
	case err != nil && err.Error() != outcome.Message:
		outcome.Message += "; " + err.Error()
	}
	return errors.Join(err, textfile.Write(filepath.Join(folder, resultFile), outcome.Write))
}

func (job Job) run(ctx context.Context, catalog *components.Catalog, folder string, log io.Writer) (record.Record, error) {
	request := solve.Request{
		Config: components.Config{Preset: job.Preset}, TimeLimit: job.TimeLimit, Log: log, Starts: job.MaxStarts, Seed: job.Seed,
		Solution: filepath.Join(folder, solutionFile), Trace: filepath.Join(folder, traceFile),
	}
	for _, text := range job.Settings {
		setting, err := components.ParseSetting(text)
		if err != nil {
			return record.Record{}, err
		}
		request.Config.Settings = append(request.Config.Settings, setting)
	}
	p, err := job.Problem.Open()
	if err != nil {
		return record.Record{}, err
	}
	return request.Run(ctx, catalog, p)
}

func readJSON(path string, into any) error {
	text, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	if err := json.Unmarshal(text, into); err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	return nil
}
