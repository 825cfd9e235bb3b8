package fetch

import (
	"fmt"
	"os"
	"path/filepath"

	"github.com/labrun-opt/labrun/internal/lab/store"
)

// CacheVariable names the environment variable that moves the cache.
const CacheVariable = "LABRUN_CACHE"

// Cache is a folder that holds COLLECTION/FILE. A file appears there only once its hash is right.
type Cache string

// UserCache returns $LABRUN_CACHE, or else the folder labrun in the user's cache. It need not exist.
func UserCache() (Cache, error) {
	if dir := os.Getenv(CacheVariable); dir != "" {
		dir, err := filepath.Abs(dir)
		return Cache(dir), err
	}
	dir, err := os.UserCacheDir()
	if err != nil {
		return "", fmt.Errorf("cannot find a cache folder (%w); set %s", err, CacheVariable)
	}
	return Cache(filepath.Join(dir, "labrun")), nil
}

// Dir is the folder of a collection.
func (cache Cache) Dir(c Collection) string { return filepath.Join(string(cache), c.Name) }

// Path is where a problem's file is or would be.
func (cache Cache) Path(c Collection, p Problem) string { return filepath.Join(cache.Dir(c), p.File()) }

// Intact reports whether the problem's file is there and has the right hash.
func (cache Cache) Intact(c Collection, p Problem) bool {
	file, err := store.Measure(cache.Path(c, p))
	return err == nil && file.SHA256 == p.SHA256
}
