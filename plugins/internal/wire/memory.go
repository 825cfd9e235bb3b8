package wire

import (
	"errors"
	"fmt"
	"math"
	"os"
	"slices"
	"sync"
)

const (
	magic = "labrun shared memory"
	// granule is the first offset, and a multiple of every page size.
	granule = 1 << 16
)

// Memory is one side's view of the two shared files. A nil Memory shares nothing.
// Mappings never move, so an array stays readable until the last Release.
type Memory struct {
	own, other *os.File

	mu       sync.Mutex
	users    int
	end      int64    // of the own file
	free     []region // of the own file
	readable []region // of the other file
}

type region struct {
	offset int64
	data   []byte
}

// NewMemory makes the host's side, or returns nil if this machine cannot share memory.
func NewMemory() *Memory {
	if !isLittleEndian {
		return nil
	}
	own, other := newMarkedFile(), newMarkedFile()
	if own == nil || other == nil {
		_, _ = own.Close(), other.Close() // a nil file refuses
		return nil
	}
	return &Memory{own: own, other: other, users: 1, end: granule}
}

func newMarkedFile() *os.File {
	file, err := newNamelessFile()
	if err != nil {
		return nil
	}
	if _, err := file.WriteString(magic); err != nil {
		_ = file.Close()
		return nil
	}
	return file
}

// Files returns what the plugin inherits, in the protocol's order.
func (m *Memory) Files() []*os.File {
	if m == nil {
		return nil
	}
	return []*os.File{m.own, m.other}
}

// InheritedMemory makes the plugin's side from a text such as "3,4", or returns nil.
func InheritedMemory(descriptors string) *Memory {
	var hosts, plugins int
	if _, err := fmt.Sscanf(descriptors, "%d,%d", &hosts, &plugins); err != nil || !isLittleEndian {
		return nil
	}
	own, other := adoptMarkedFile(plugins), adoptMarkedFile(hosts)
	if own == nil || other == nil {
		return nil
	}
	return &Memory{own: own, other: other, users: 1, end: granule}
}

// Retain adds a user, who must call Release. It returns nil if the last one has gone.
func (m *Memory) Retain() *Memory {
	if m == nil {
		return nil
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.users == 0 {
		return nil
	}
	m.users++
	return m
}

// Release ends one use. The last one unmaps and closes the files.
func (m *Memory) Release() {
	if m == nil {
		return
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.users--; m.users > 0 {
		return
	}
	for _, r := range slices.Concat(m.free, m.readable) {
		unmap(r.data)
	}
	m.free, m.readable = nil, nil
	_, _ = m.own.Close(), m.other.Close() // nothing in them is needed any more
}

// view returns bytes of the other side's file.
func (m *Memory) view(offset, size uint64) ([]byte, error) {
	if m == nil {
		return nil, errors.New("an array is in shared memory, but there is none")
	}
	if offset%8 != 0 || offset < granule || offset > math.MaxInt64/2 {
		return nil, fmt.Errorf("an array has the offset %d in shared memory", offset)
	}
	if size == 0 {
		return nil, nil
	}
	from, to := int64(offset), int64(offset+size)
	m.mu.Lock()
	defer m.mu.Unlock()
	at := slices.IndexFunc(m.readable, func(r region) bool { return r.offset <= from && to <= r.offset+int64(len(r.data)) })
	if at < 0 {
		if err := m.mapRest(from/granule*granule, to); err != nil {
			return nil, err
		}
		at = len(m.readable) - 1
	}
	r := m.readable[at]
	return r.data[from-r.offset : to-r.offset], nil
}

// mapRest maps the other file from an offset to its end, which must be at least leastEnd.
func (m *Memory) mapRest(offset, leastEnd int64) error {
	info, err := m.other.Stat()
	if err != nil {
		return err
	}
	if info.Size() < leastEnd || info.Size()-offset > math.MaxInt {
		return errors.New("an array lies beyond the end of the shared memory")
	}
	data, err := mapFile(m.other, offset, int(info.Size()-offset), false)
	if err != nil {
		return fmt.Errorf("cannot map the shared memory: %w", err)
	}
	m.readable = append(m.readable, region{offset, data})
	return nil
}

// allocate returns at least size bytes of the own file, or false if there is no room.
func (m *Memory) allocate(size int) (region, bool) {
	const least = 1 << 20 // many small arrays then share a mapping
	m.mu.Lock()
	defer m.mu.Unlock()
	if at := slices.IndexFunc(m.free, func(r region) bool { return len(r.data) >= size }); at >= 0 {
		r := m.free[at]
		m.free = slices.Delete(m.free, at, at+1)
		return r, true
	}
	size = (max(size, least) + granule - 1) / granule * granule
	// Writing claims the room now. In a file with holes, a full disk would be a signal later.
	zeros := make([]byte, granule)
	for done := 0; done < size; done += granule {
		if _, err := m.own.WriteAt(zeros, m.end+int64(done)); err != nil {
			return region{}, false
		}
	}
	data, err := mapFile(m.own, m.end, size, true)
	if err != nil {
		return region{}, false
	}
	m.end += int64(size)
	return region{m.end - int64(size), data}, true
}
