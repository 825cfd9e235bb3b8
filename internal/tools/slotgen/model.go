package main

import (
	"io/fs"
	"slices"
	"strings"
	"unicode"
)

// Model is what the source declares.
type Model struct {
	Root    fs.FS   // the module, for an output that fills in part of a file
	Slots   []*Slot // in the order of the pipeline
	Problem *Slot   // plugins fill it, but it is no part of a pipeline
	Views   []*Type // the interfaces among the parameters, each after those that it embeds
	Records []*Type // the structs that travel, each after those that it holds
}

// Served lists the slots that a plugin can fill.
func (m *Model) Served() []*Slot { return append(slices.Clone(m.Slots), m.Problem) }

// Methods lists every call and callback once.
func (m *Model) Methods() (methods []*Method) {
	interfaces := slices.Clone(m.Views)
	for _, s := range m.Served() {
		interfaces = append(interfaces, s.Interface)
	}
	for _, t := range interfaces {
		for _, method := range t.Calls() {
			if !slices.Contains(methods, method) {
				methods = append(methods, method)
			}
		}
	}
	return methods
}

// slotOf returns the slot that has exactly this interface, or nil.
func (m *Model) slotOf(t *Type) *Slot {
	if at := slices.IndexFunc(m.Slots, func(s *Slot) bool { return s.Interface == t }); at >= 0 {
		return m.Slots[at]
	}
	return nil
}

// IsSlot reports whether components implement an interface.
func (m *Model) IsSlot(t *Type) bool { return m.slotOf(t) != nil }

// Slot is a variable of the type registry.Slot.
type Slot struct {
	Var          string // the variable's name without "Slot"
	Name, Doc    string
	Order        int
	Shared, List bool
	Interface    *Type
}

// Field is the slot's name in a Pipeline.
func (s *Slot) Field() string { return camelCase(s.Name) }

// Kind says how a Type is made.
type Kind int

const (
	Basic     Kind = iota // bool, int, int32, float64, string or any
	Slice                 // of Elem
	Pointer               // to Elem
	Map                   // from strings to Elem
	Named                 // a declared type that stands for Elem
	Struct                // declared, with Fields
	Interface             // declared, with Methods
)

// Type is a Go type. There is one value for each declared type.
type Type struct {
	Kind               Kind
	Package, Name, Doc string // a Basic has only a Name, and a Slice, Pointer or Map none of them
	Elem               *Type

	Fields []Field // the exported data, with embedded structs flattened

	Embeds  []*Type
	Methods []*Method // those that it declares itself
	// Extensions embed this interface, and are neither a slot's nor a parameter's type. A value may or may not have them.
	Extensions []*Type
}

// String spells the type as Go does outside its package.
func (t *Type) String() string {
	switch t.Kind {
	case Basic:
		return t.Name
	case Slice:
		return "[]" + t.Elem.String()
	case Pointer:
		return "*" + t.Elem.String()
	case Map:
		return "map[string]" + t.Elem.String()
	}
	return t.Package + "." + t.Name
}

// IsView reports whether a parameter of the type stays in the host, and is reached by callbacks.
func (t *Type) IsView() bool { return t.Kind == Interface }

// Required lists the methods that every value of an interface has.
func (t *Type) Required() []*Method {
	var methods []*Method
	for _, embedded := range t.Embeds {
		methods = append(methods, embedded.Required()...)
	}
	return append(methods, t.Methods...)
}

// Calls lists the required methods, and then those of the extensions.
func (t *Type) Calls() []*Method {
	methods := t.Required()
	for _, extension := range t.Extensions {
		methods = append(methods, extension.Methods...)
	}
	return methods
}

// Field is a field of a struct, or a parameter.
type Field struct {
	Name, Doc string
	Type      *Type
}

// Wire is its name in the protocol.
func (f Field) Wire() string { return snakeCase(f.Name) }

// Method is a method of an interface. Its last result is an error.
type Method struct {
	Name, Doc string
	Owner     *Type // the interface that declares it
	Optional  bool  // the Owner is an extension
	Params    []Field
	Result    *Type  // nil if it returns only the error
	Check     string // the function of package slot that checks a component's result, if there is one
}

// Wire is its name in the protocol.
func (m *Method) Wire() string { return snakeCase(m.Name) }

// Arguments lists the parameters that travel.
func (m *Method) Arguments() []Field {
	return slices.DeleteFunc(slices.Clone(m.Params), func(p Field) bool { return p.Type.IsView() })
}

// View returns the parameter that is a view, or nil. There is at most one.
func (m *Method) View() *Field {
	if at := slices.IndexFunc(m.Params, func(p Field) bool { return p.Type.IsView() }); at >= 0 {
		return &m.Params[at]
	}
	return nil
}

// snakeCase follows the rule by which package wire names fields: VHSlope gives vh_slope.
func snakeCase(name string) string {
	var words []rune
	letters := []rune(name + " ")
	for i, letter := range letters[:len(letters)-1] {
		if i > 0 && unicode.IsUpper(letter) && unicode.IsLower(letters[i+1]) {
			words = append(words, '_')
		}
		words = append(words, unicode.ToLower(letter))
	}
	return string(words)
}

func camelCase(name string) string {
	words := strings.Split(name, "_")
	for i, word := range words {
		words[i] = exported(word)
	}
	return strings.Join(words, "")
}

func exported(name string) string {
	return strings.ToUpper(name[:min(1, len(name))]) + name[min(1, len(name)):]
}
