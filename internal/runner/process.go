package runner

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"time"

	"github.com/labrun-opt/labrun/internal/record"
)

// patienceAfterInterrupt is how long an interrupted job has to save its best point.
const patienceAfterInterrupt = 10 * time.Second

// launch makes one run in a process of its own, which gives every run the same
// threads and a fresh heap, and confines a crash to one row.
func (r Runner) launch(ctx context.Context, job Job, folder string) record.Record {
	ended := r.start(ctx, job, folder)
	var outcome record.Record
	if err := readJSON(filepath.Join(folder, resultFile), &outcome); err != nil {
		if ended != nil {
			err = ended
		}
		return record.Failure(fmt.Sprintf("the run left no result: %v", err))
	}
	outcome.X, outcome.Ray = nil, nil // they stay on disk; an experiment has many runs
	return outcome
}

func (r Runner) start(ctx context.Context, job Job, folder string) error {
	text, err := json.MarshalIndent(job, "", "  ")
	if err != nil {
		return err
	}
	if err := os.MkdirAll(folder, 0o777); err != nil {
		return err
	}
	path := filepath.Join(folder, jobFile)
	if err := os.WriteFile(path, append(text, '\n'), 0o666); err != nil {
		return err
	}
	log, err := os.Create(filepath.Join(folder, logFile))
	if err != nil {
		return err
	}
	cmd := exec.CommandContext(ctx, r.Command[0], slices.Concat(r.Command[1:], []string{path})...)
	cmd.Env = append(os.Environ(), "GOMAXPROCS="+strconv.Itoa(job.Threads))
	cmd.Stdout, cmd.Stderr = log, log
	cmd.Cancel = func() error { return cmd.Process.Signal(os.Interrupt) }
	cmd.WaitDelay = patienceAfterInterrupt
	return errors.Join(cmd.Run(), log.Close())
}
