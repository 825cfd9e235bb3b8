package runner

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/labrun-opt/labrun/internal/lab/slurm"
	"github.com/labrun-opt/labrun/internal/lab/store"
	"github.com/labrun-opt/labrun/problems/textfile"
)

// clusterFolder holds the tasks' logs. Its folder queueFolder exists from just before a
// submission until no task is active, with the jobs' name and clusters, the tasks and a copy of labrun.
const (
	clusterFolder = "slurm"
	queueFolder   = "slurm/queue"
	nameFile      = "slurm/queue/name"
	cancelledFile = "slurm/cancelled"
	clustersFile  = "slurm/queue/clusters"
)

// TaskCommand is the command of labrun that calls RunTask. A results folder and an index follow it.
const TaskCommand = "task"

// task is the runs that one task of a job array makes in turn.
type task struct {
	Format    int   `json:"format"`
	Jobs      []Job `json:"jobs"`
	Exclusive bool  `json:"exclusive,omitempty"` // it has its node to itself
}

func taskPath(dir, index string) string { return filepath.Join(dir, queueFolder, index+".json") }

// LogFolder is where Slurm writes the output of tasks.
func (f *Folder) LogFolder() string { return filepath.Join(f.Dir, clusterFolder) }

// Submit queues the pending runs, and returns the numbers of the job arrays. No task may be active.
// After an error, such as slurm.ErrFull, rest has the runs that were not queued.
func (f *Folder) Submit(ctx context.Context, p *Plan, pending []int) (arrays []string, rest []int, err error) {
	batch, err := f.writeTasks(p, pending)
	if err == nil {
		// A submission that is cut short may have reached any of the clusters.
		err = errors.Join(f.writeText(clustersFile, batch.Clusters()), f.writeText(nameFile, batch.Name))
	}
	if err != nil {
		return nil, pending, err
	}
	queued, err := batch.Submit(ctx)
	if queued.Cluster != "" {
		err = cmp.Or(f.writeText(clustersFile, queued.Cluster), err)
	}
	return queued.Arrays, pending[min(len(pending), queued.Tasks*batch.RunsPerTask):], err
}

func (f *Folder) writeText(name, text string) error {
	return textfile.Write(filepath.Join(f.Dir, name), store.Holding(text))
}

func (f *Folder) writeTasks(p *Plan, pending []int) (batch slurm.Batch, err error) {
	queue := filepath.Join(f.Dir, queueFolder)
	if err := cmp.Or(os.RemoveAll(queue), os.RemoveAll(filepath.Join(f.Dir, cancelledFile)), os.MkdirAll(queue, 0o777)); err != nil {
		return batch, err
	}
	// The copy outlives "go run", and stays the same if labrun is rebuilt while tasks wait.
	program := filepath.Join(queue, "labrun")
	binary, err := os.ReadFile(p.labrun.Path)
	if err = cmp.Or(err, os.WriteFile(program, binary, 0o777)); err != nil {
		return batch, err
	}
	batch = slurm.Batch{
		Settings: withResources(p.experiment.Slurm, p.Limits), Name: "labrun-" + rand.Text()[:10], Folder: f.LogFolder(),
		Command: []string{program, TaskCommand, f.Dir}, Cores: p.Limits.Threads,
	}
	for entries := range slices.Chunk(pending, batch.RunsPerTask) {
		t := task{Format: store.Format, Exclusive: slices.Contains(batch.Options, "--exclusive")}
		for _, entry := range entries {
			t.Jobs = append(t.Jobs, p.job(entry))
		}
		if err := store.WriteJSON(taskPath(f.Dir, fmt.Sprint(batch.Tasks)), t); err != nil {
			return batch, err
		}
		batch.Tasks++
	}
	return batch, nil
}

// withResources asks for enough that labrun's limits strike before Slurm's, which would leave no result.
func withResources(s slurm.Settings, limits store.Limits) slurm.Settings {
	if s.Time == 0 {
		const longest = 365 * 24 * time.Hour
		seconds := float64(s.RunsPerTask) * (withGrace(limits.Seconds) + untimed(limits).Seconds)
		s.Time = time.Duration(min(seconds, longest.Seconds())) * time.Second
	}
	if s.MemoryRequests() == 0 && os.Getenv("SBATCH_MEM_PER_CPU") == "" && limits.Memory > 0 {
		const runnerAndOvershoot = 512 << 20
		s.Memory = limits.Memory + limits.Memory/10 + runnerAndOvershoot
	}
	return s
}

// jobs has no name if nothing is submitted.
func (f *Folder) jobs() (slurm.Jobs, error) {
	name, err := os.ReadFile(filepath.Join(f.Dir, nameFile))
	if errors.Is(err, fs.ErrNotExist) {
		return slurm.Jobs{}, nil
	}
	clusters, unread := os.ReadFile(filepath.Join(f.Dir, clustersFile))
	if errors.Is(unread, fs.ErrNotExist) { // earlier versions wrote none
		return slurm.Jobs{Name: string(name), Clusters: slurm.Settings{}.Clusters()}, err
	}
	return slurm.Jobs{Name: string(name), Clusters: string(clusters)}, errors.Join(err, unread)
}

// Queued describes the folder's active tasks. When there are none, it clears the queue's files away.
func (f *Folder) Queued(ctx context.Context) (slurm.Queue, error) {
	jobs, err := f.jobs()
	if jobs.Name == "" || err != nil {
		return slurm.Queue{}, err
	}
	queue, err := jobs.Queue(ctx)
	if err != nil {
		return queue, fmt.Errorf("cannot ask after the folder's tasks: %w; if they have ended, remove %s", err, filepath.Join(f.Dir, queueFolder))
	}
	if queue.Tasks == 0 {
		err = os.RemoveAll(filepath.Join(f.Dir, queueFolder))
	}
	return queue, err
}

// Cancel ends the folder's tasks. Stored runs stay.
func (f *Folder) Cancel(ctx context.Context) error {
	jobs, err := f.jobs()
	if err != nil || !exists(f.LogFolder()) {
		return err
	}
	if err := f.writeText(cancelledFile, ""); err != nil || jobs.Name == "" {
		return err
	}
	return jobs.Cancel(ctx)
}

// Cancelled reports whether Cancel has come since the last submission. A labrun that waits should then submit no more.
func (f *Folder) Cancelled() bool { return exists(filepath.Join(f.Dir, cancelledFile)) }

// RunTask makes the runs of one task. If Slurm starts it again, it passes over those that it finished.
func RunTask(ctx context.Context, labrun Labrun, dir, index string) error {
	var t task
	if err := store.ReadJSON(taskPath(dir, index), &t); err != nil {
		return err
	}
	for _, job := range t.Jobs {
		if result, err := readWhole(filepath.Join(dir, job.Folder)); err == nil && isSound(result) {
			continue
		}
		if job.conditions.SharedNode = !t.Exclusive; t.Exclusive {
			job.conditions.Jobs = 1
		}
		if _, err := makeRun(ctx, labrun, dir, job); err != nil {
			return fmt.Errorf("%s on %s: %w", job.Variant, job.Problem.Name, err)
		}
	}
	return nil
}
