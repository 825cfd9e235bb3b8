// Package plugins is reserved for components that run in a process of their own.
// It has no code yet. To add a component in process, see components.Catalog.Add.
package plugins
