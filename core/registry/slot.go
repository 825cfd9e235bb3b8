package registry

// Slot names a place in a pipeline that components of type T can fill.
type Slot[T any] struct {
	Name, Doc string
}
