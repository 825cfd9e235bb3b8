package wire

// Arena holds outgoing arrays that all last until its next Reset. A nil Arena holds none.
type Arena struct {
	memory  *Memory
	regions []region
	current int // the first region with room
	used    int // its bytes that are taken
	placed  map[arrayKey]int64
}

type arrayKey struct {
	first *byte
	size  int
}

// NewArena returns nil for a nil Memory.
func (m *Memory) NewArena() *Arena {
	if m == nil {
		return nil
	}
	return &Arena{memory: m, placed: map[arrayKey]int64{}}
}

// Reset lets new arrays overwrite the old ones.
func (a *Arena) Reset() {
	if a != nil {
		a.current, a.used = 0, 0
		clear(a.placed)
	}
}

// Close hands the room on to other arenas.
func (a *Arena) Close() {
	if a == nil {
		return
	}
	a.memory.mu.Lock()
	defer a.memory.mu.Unlock()
	a.memory.free, a.regions = append(a.memory.free, a.regions...), nil
	a.Reset()
}

// put returns the offset of a copy of data. The same array is copied only once.
func (a *Arena) put(data []byte, fill func(to, from []byte)) (offset int64, ok bool) {
	const cacheLine = 64
	if a == nil {
		return 0, false
	}
	key := arrayKey{&data[0], len(data)}
	if offset, ok := a.placed[key]; ok {
		return offset, true
	}
	for a.current < len(a.regions) && a.used+len(data) > len(a.regions[a.current].data) {
		a.current, a.used = a.current+1, 0
	}
	if a.current == len(a.regions) {
		r, ok := a.memory.allocate(len(data))
		if !ok {
			return 0, false
		}
		a.regions = append(a.regions, r)
	}
	r := a.regions[a.current]
	fill(r.data[a.used:], data)
	offset = r.offset + int64(a.used)
	a.placed[key] = offset
	a.used += (len(data) + cacheLine - 1) / cacheLine * cacheLine
	return offset, true
}
