// Package plugins runs components and problems in a process of their own.
//
// A plugin is a program whose main function calls [Serve] with the same specs that
// would register its components in process. A host calls [Open], and adds the
// [Plugin.Specs] to its catalogue. docs/protocol.md describes what passes between them.
package plugins
